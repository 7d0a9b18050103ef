using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Logs.Currents;
using BatteryPlatform.Physics;

namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>
/// From a log to runs: one-second means, gaps bridged, steady stretches thinned, and a cut at each recharge.
/// </summary>
internal static class RunBuilder
{
    /// <summary>Rows up to this far apart are held forwards, as a load's are.</summary>
    private const double DenseS = 1.5;

    /// <summary>The longest step under load, which bounds how far the state of charge moves in one.</summary>
    private const double LongestStepS = 30;

    /// <summary>Each stretch between gaps needs a fitted start, and voltage cannot place more than these.</summary>
    private const int MostGaps = 20;

    /// <summary>Telemetry is cut where it pauses for this long, into runs of at least so many rows.</summary>
    private const double ParkedS = 3600;
    private const int LeastTelemetryRows = 2000;

    /// <param name="log">The log.</param>
    /// <param name="file">Its options.</param>
    /// <param name="ambientC">Its temperature, if it states none.</param>
    /// <param name="mayFollowSoc">False to count its charge even if it has a state of charge.</param>
    public static LogRuns Of(BatteryLog log, TableFile file, double ambientC, bool mayFollowSoc)
    {
        bool hasProbe = log[LogSignals.Temperature] is not null && file.TemperatureC is null;
        double[]? celsius = file.TemperatureC is null ? log[LogSignals.Temperature] ?? log[LogSignals.Ambient] : null;
        (List<Row> means, List<double> countedAh) = Means(log, celsius, file.TemperatureC ?? ambientC);

        // A cycler's counter knows more than the state of charge that the cycler works out from it.
        bool hasCounter = !double.IsNaN(countedAh[0]);
        bool usesSoc = mayFollowSoc && log[LogSignals.Soc] is not null
            && (!hasCounter || means.Exists(row => row.GapAfter is not null));
        if (usesSoc && LoggedSoc.Of(means, GapFinder.LongestStepS(log.TimeS)) is { } soc)
        {
            bool isTelemetry = soc.Stretches.Count > 1 || Run.SpacingS(means) > DenseS;
            return new LogRuns(file, [.. Following(soc, file, hasProbe && !isTelemetry)])
            {
                Soc = soc,
                IsTelemetry = isTelemetry,
            };
        }

        means = means.ConvertAll(row => row with { Soc = double.NaN });
        double noiseA = 0.002 * means.Max(row => Math.Abs(row.CurrentA));
        bool HidesCharge(int row) => means[row].GapAfter switch
        {
            { UncountedAh: null } => Math.Abs(means[row + 1].CurrentA) > noiseA,
            { UncountedAh: var uncountedAh } => !hasCounter && uncountedAh > noiseA,
            null => false,
        };
        List<Row[]> stretches = [.. Split(means, HidesCharge)];
        if (stretches.Count - 1 > MostGaps)
        {
            throw PointException.Failed(
                $"{file.Name} has {stretches.Count - 1} gaps in which an unknown charge flowed, and no state of charge "
                + "that follows its current. Name that column with columns: {soc: HEADING}.");
        }

        List<Run> runs = [];
        int first = 0;
        foreach (Row[] rows in stretches)
        {
            (double, double) firstReading = runs.Count == 0
                ? (log[LogSignals.Current]![0], log[LogSignals.Voltage]![0])
                : (rows[0].CurrentA, rows[0].VoltageV);
            var whole = new Run(
                runs.Count == 0 ? file : file with { InitialSoc = null },
                [.. Thin([.. Bridge(rows, countedAh.GetRange(first, rows.Length))])],
                hasProbe);
            first += rows.Length;
            runs.AddRange(CutAtRecharges(whole, firstReading));
        }

        return new LogRuns(file, runs) { HasOddSoc = usesSoc, IsCutAtGaps = stretches.Count > 1 };
    }

    /// <summary>Cuts rows after each one for which a condition holds.</summary>
    public static IEnumerable<Row[]> Split(List<Row> rows, Func<int, bool> endsAt)
    {
        for (int first = 0, row = 0; row < rows.Count; row++)
        {
            if (row + 1 == rows.Count || endsAt(row))
            {
                yield return [.. rows[first..(row + 1)]];
                first = row + 1;
            }
        }
    }

    /// <summary>
    /// Each current holds until the next row, as an estimator takes it. In a gap none flows, and the log says where
    /// the state of charge is after it.
    /// </summary>
    private static IEnumerable<Run> Following(LoggedSoc soc, TableFile file, bool hasProbe)
    {
        List<Row> rows = [];
        foreach (Row[] stretch in soc.Stretches)
        {
            if (rows.Count >= LeastTelemetryRows && stretch[0].TimeS - rows[^1].TimeS > ParkedS)
            {
                yield return new Run(file, [.. rows], hasProbe);
                rows.Clear();
            }

            rows.AddRange(Thin(stretch));
            rows[^1] = rows[^1] with { HeldA = 0 };
        }

        yield return new Run(file, [.. rows], hasProbe);
    }

    private static IEnumerable<Run> CutAtRecharges(Run whole, (double CurrentA, double VoltageV) firstReading)
    {
        int[] cuts = [0, .. Cuts(whole), whole.Rows.Length];
        TableFile later = whole.File with { InitialSoc = null };
        return cuts.Zip(cuts.Skip(1), (first, end) =>
            new Run(first == 0 ? whole.File : later, whole.Rows[first..end], whole.HasProbe)
            {
                FirstReading = first == 0
                    ? firstReading
                    : (whole.Rows[first - 1].CurrentA, whole.Rows[first - 1].VoltageV),
            });
    }

    /// <summary>
    /// The means of each whole second of a log that is denser than that, and the cycler's own count at each.
    /// </summary>
    private static (List<Row> Rows, List<double> CountedAh) Means(BatteryLog log, double[]? celsius, double otherwiseC)
    {
        (double[] time, double[] amps, double[] volts) =
            (log.TimeS, log[LogSignals.Current]!, log[LogSignals.Voltage]!);
        double[]? counter = Counter(log);
        (List<Row> rows, List<double> counted) = ([], []);
        Dictionary<int, Gap> gaps = log.Gaps.ToDictionary(gap => gap.Row);
        for (int first = 0, end = 0; first < time.Length; first = end)
        {
            // A row that comes a little early in a log of one a second is not merged with the one before it. A row
            // that ends a long gap says what flowed in the gap, so it stands alone too.
            bool endsGap = first > 0 && time[first] - time[first - 1] > 5;
            double second = Math.Floor(time[first] - time[0] + 1e-6);
            do
            {
                end++;
            }
            while (!endsGap && end < time.Length && time[end] - time[0] + 1e-6 < second + 1
                && time[end] - time[end - 1] < 0.9);

            double Mean(double[] values) => new ArraySegment<double>(values, first, end - first).Average();
            bool dense = end - first > 2 && (rows.Count == 0 || time[0] + second > rows[^1].TimeS);
            double timeS = dense ? time[0] + second : time[first];
            bool steady = Math.Abs(amps[end - 1] - amps[first]) <= 0.05 * Math.Abs(amps[first]);
            (double current, double voltage) = dense || steady
                ? (Mean(amps), Mean(volts))
                : (amps[end - 1], volts[end - 1]);
            rows.Add(new Row(timeS, current, current, voltage, celsius is null ? otherwiseC : Mean(celsius), 1)
            {
                Soc = log[LogSignals.Soc]?[first] ?? double.NaN,
                GapAfter = gaps.TryGetValue(end - 1, out Gap gap) ? gap : null,
            });
            counted.Add(counter?[first] ?? double.NaN);
        }

        return (rows, counted);
    }

    /// <summary>Net charge out by the cycler's own counters, which may start again from zero at any step.</summary>
    private static double[]? Counter(BatteryLog log)
    {
        if (log[LogSignals.ChargeIn] is not { } into || log[LogSignals.ChargeOut] is not { } from)
        {
            return log[LogSignals.NetCharge];
        }

        double total = 0;
        return [.. into.Select((_, row) =>
            total += row == 0 ? 0 : ChargeCounter.Rise(from, row) - ChargeCounter.Rise(into, row))];
    }

    /// <summary>Works out what flowed between rows that lie far apart.</summary>
    private static IEnumerable<Row> Bridge(Row[] rows, List<double> countedAh)
    {
        double mostA = rows.Max(row => Math.Abs(row.CurrentA));
        for (int index = 0; index + 1 < rows.Length; index++)
        {
            (Row row, Row next) = (rows[index], rows[index + 1]);
            double seconds = next.TimeS - row.TimeS;
            if (seconds <= DenseS)
            {
                yield return row;
                continue;
            }

            // A cycler logs the last moment of each step, so what flows after a row is what the next one shows. A
            // counter knows better, unless it has just been reset.
            double countedA = 3600 * (countedAh[index + 1] - countedAh[index]) / seconds;
            bool similar = Math.Abs(next.CurrentA - row.CurrentA) < 0.3 * Math.Abs(row.CurrentA);
            double loggedA = row.GapAfter?.CurrentA ?? (similar ? (row.CurrentA + next.CurrentA) / 2 : next.CurrentA);
            bool counterTells = Math.Abs(countedA) <= mostA && Math.Abs(countedA - loggedA) > 0.05 * Math.Abs(loggedA)
                && seconds > 5 && row.GapAfter is not { UncountedAh: null };
            double heldA = counterTells ? countedA : loggedA;

            // Charge that passed in a long gap did so before a rest, as between the pulse sets of an HPPC test.
            double flowingS = counterTells && seconds > 600 ? seconds / 4 : seconds;
            int steps = heldA == 0 ? 1 : (int)Math.Min(Math.Ceiling(flowingS / LongestStepS), 200);
            for (int step = 0; step < steps; step++)
            {
                yield return row with
                {
                    TimeS = row.TimeS + flowingS * step / steps,
                    HeldA = heldA * seconds / flowingS,
                    Readings = step == 0 ? 1 : 0,
                };
            }

            if (flowingS < seconds)
            {
                yield return row with { TimeS = row.TimeS + flowingS, HeldA = 0, Readings = 0 };
            }
        }

        yield return rows[^1];
    }

    /// <summary>
    /// Under a steady current the rows grow sparser with time, so that hours of rest do not outweigh a drive.
    /// </summary>
    private static IEnumerable<Row> Thin(Row[] rows)
    {
        double noiseA = 0.002 * rows.Max(row => Math.Abs(row.CurrentA));
        double changedS = rows[0].TimeS;
        for (int first = 0, end; first < rows.Length; first = end)
        {
            Row row = rows[first];
            bool Steady(Row other) =>
                Math.Abs(other.HeldA - row.HeldA) <= noiseA && Math.Abs(other.CurrentA - row.CurrentA) <= noiseA;
            changedS = first > 0 && Steady(rows[first - 1]) ? changedS : row.TimeS;
            double untilS = row.TimeS + Math.Min((row.TimeS - changedS) / 10, Math.Abs(row.HeldA) > noiseA ? 10 : 120);
            bool Joins(int other) => other + 1 < rows.Length && rows[other + 1].TimeS <= untilS && Steady(rows[other])
                && (row.Readings > 0 || rows[other].Readings == 0);
            (double coulombs, int readings) = (0, 0);
            for (end = first; end == first || Joins(end); end++)
            {
                coulombs += rows[end].HeldA * (rows[Math.Min(end + 1, rows.Length - 1)].TimeS - rows[end].TimeS);
                readings += rows[end].Readings;
            }

            yield return end == first + 1 ? row
                : row with { HeldA = coulombs / Math.Max(rows[end].TimeS - row.TimeS, 1e-9), Readings = readings };
        }
    }

    /// <summary>
    /// The ends of long rests that follow a discharge and its recharge. Errors in counted charge stop there.
    /// </summary>
    private static IEnumerable<int> Cuts(Run run)
    {
        const double RestS = 590;
        double swingAh = run.MaxAh - run.MinAh;
        double noiseA = 0.005 * run.Rows.Max(row => Math.Abs(row.CurrentA));
        (double fullestAh, double deepestAh, double flowedS) = (0, 0, run.Rows[0].TimeS);
        for (int row = 1; row + 20 < run.Rows.Length; row++)
        {
            fullestAh = Math.Min(fullestAh, run.TakenAh[row]);
            deepestAh = Math.Max(deepestAh, run.TakenAh[row] - fullestAh);
            bool flows = Math.Abs(run.Rows[row].HeldA) > noiseA;
            bool recharged = deepestAh > 0.3 * swingAh && run.TakenAh[row] - fullestAh < 0.1 * deepestAh;
            if (flows && recharged && run.Rows[row].HeldA > 0 && run.Rows[row].TimeS - flowedS > RestS)
            {
                (fullestAh, deepestAh) = (run.TakenAh[row], 0);
                yield return row;
            }

            flowedS = flows ? run.Rows[row + 1].TimeS : flowedS;
        }
    }
}
