using System.Text;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Runs;

namespace BatteryPlatform.Tests.Logs;

/// <summary>One row of a simulated log. Positive current discharges, and the counters never start again.</summary>
internal sealed record LogRow(double S, double A, double V, int Step, double StepS, double InAh, double OutAh)
{
    public static DateTime Start { get; } = new(2023, 11, 7, 23, 20, 0);

    public DateTime Date => Start.AddSeconds(S);

    public string Word(string rest, string charge, string discharge) => A == 0 ? rest : A < 0 ? charge : discharge;
}

/// <summary>Logs of a 3 Ah cell with a straight OCV and one RC pair, whose charges are known in closed form.</summary>
internal static class SimulatedLog
{
    public const double CapacityAh = 3, Ohm = 0.03, ChargedAh = 0.75, DischargedAh = 1.5, DurationS = 4500;

    /// <summary>Rest, 1.5 Ah out, rest, 0.75 Ah in and rest.</summary>
    public static LogRow[] Usual { get; } = Of(20, 0.9, (0, 200), (3, 1800), (0, 400), (-1.5, 1800), (0, 300));

    /// <summary>Each step has a row at its start and at its end.</summary>
    public static LogRow[] Of(double everyS, double soc, params (double A, double S)[] steps)
    {
        const double PairOhm = 0.015, TauS = 40;
        List<LogRow> rows = [];
        double startS = 0, pairV = 0, inAh = 0, outAh = 0;
        foreach ((int index, (double amps, double seconds)) in steps.Index())
        {
            double PairV(double s) => PairOhm * amps + (pairV - PairOhm * amps) * Math.Exp(-s / TauS);
            for (int row = 0; row <= Math.Ceiling(seconds / everyS); row++)
            {
                double s = Math.Min(row * everyS, seconds);
                double ah = amps * s / 3600;
                double volts = 3.2 + (soc - ah / CapacityAh) - Ohm * amps - PairV(s);
                rows.Add(new LogRow(
                    startS + s,
                    amps,
                    Math.Round(volts, 4),
                    index + 1,
                    s,
                    inAh + Math.Max(-ah, 0),
                    outAh + Math.Max(ah, 0)));
            }

            pairV = PairV(seconds);
            soc -= amps * seconds / 3600 / CapacityAh;
            (startS, inAh, outAh) = (rows[^1].S, rows[^1].InAh, rows[^1].OutAh);
        }

        return [.. rows];
    }

    public static string Text(string header, Func<LogRow, string> line, IEnumerable<LogRow>? rows = null) =>
        header + "\n" + string.Concat((rows ?? Usual).Select(row => line(row) + "\n"));

    public static LogRunSet Runs(string text, TableFile? options = null) =>
        LogReader.ReadRuns(new MemoryStream(Encoding.UTF8.GetBytes(text)), options ?? new TableFile(), LogUse.Load);

    public static BatteryLog Read(string text, TableFile? options = null) => Runs(text, options).Main;

    public static string Refusal(string text, TableFile? options = null) =>
        Assert.Throws<InputException>(() => Read(text, options)).Message;

    public static void AssertFigures(
        BatteryLog log, double durationS = DurationS, double chargedAh = ChargedAh, double dischargedAh = DischargedAh)
    {
        Assert.Equal(durationS, log.DurationS, 0.02);
        Assert.Equal(chargedAh, log.Throughput().ChargedAh, 1e-4);
        Assert.Equal(dischargedAh, log.Throughput().DischargedAh, 1e-4);
    }

    public static void AssertNote(BatteryLog log, string words) =>
        Assert.Contains(log.Description.Notes, note => note.Contains(words));
}
