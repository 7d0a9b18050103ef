using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;
using static BatteryPlatform.Formats.Logs.TripSignals;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Reads speeds by time or by distance, and brings them to about one row a second.</summary>
internal static class TraceReader
{
    public const double FastestMS = 120;
    public const double LongestS = 2_000_000;

    private static readonly TableQuery Query = new(
        [Time, Date, Speed, Distance, Grade, Height, Heating, Cooling, TripSignals.Ambient, Phase, Voltage, Current,
            Power],
        [Time, Date, Distance],
        [Speed]);

    public static SpeedTrace Read(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Read(stream, file), LogReader.Variant(file));

    /// <summary>A trace that has the battery's power.</summary>
    public static SpeedTrace Log(IInputFiles files, TableFile file) => Read(files, file) is { PowerW: not null } log
        ? log
        : throw new InputException("it has no power, nor voltage and current. Name them with the option "
        + "columns.")
        { File = file.Name };

    public static SpeedTrace Read(Stream stream, TableFile file)
    {
        if (TrackReader.Recognises(stream))
        {
            return TrackReader.Read(stream).AsTrace();
        }

        try
        {
            return FromTable(TableReader.Read(stream, Query, file), file);
        }
        catch (InputException missing) when (missing.NothingFound && file.Columns is null)
        {
            if (BareSpeeds(stream, file) is { } bare)
            {
                return bare;
            }

            throw;
        }
    }

    /// <summary>Whole seconds from the first time, and the last time.</summary>
    public static double[] Seconds(double fromS, double toS) => toS - fromS <= LongestS
        ? [.. Enumerable.Range(0, (int)Math.Max(Math.Round(toS - fromS), 1)).Select(second => fromS + second), toS]
        : throw new InputException($"the trace lasts over {LongestS:N0} s. Check the unit of its time, or split it.");

    /// <summary>
    /// The form of the JRC's cycles: no header and no time, but one speed a second over lines of any length.
    /// </summary>
    private static SpeedTrace? BareSpeeds(Stream stream, TableFile file)
    {
        stream.Position = 0;
        using StreamReader reader = TextEncodings.Open(stream);
        string[][] lines = [.. (stream.Length < 1 << 24 ? reader.ReadToEnd() : "")
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))];
        double[] numbers = [.. lines.SelectMany(line => line).Select(word =>
            double.TryParse(word, out double number) ? number : double.NaN)];
        if (numbers.Length < 2 || !numbers.All(double.IsFinite) || lines.All(line => line.Length is > 1 and < 5))
        {
            return null;
        }

        string? stated = file.Units?.GetValueOrDefault(Speed.Key);
        Unit unit = Dimension.Speed.Find(stated ?? "km/h")
            ?? throw new InputException("units.speed must be m/s, km/h or mph.");
        return new(Seconds(0, numbers.Length - 1), Checked([.. numbers.Select(number => number * unit.Scale)]),
            new double[numbers.Length])
        {
            Notes = stated is null ? ["The trace has no header, and is read as km/h at one value a second. The "
                + "option units: {speed: UNIT} settles it."] : [],
        };
    }

    private static double[] Checked(double[] speedMS) =>
        Array.FindIndex(speedMS, speed => speed is > FastestMS or < -5) is >= 0 and var row
        ? throw new InputException($"the speed in data row {row + 1} is {3.6 * speedMS[row]:0} km/h. Correct it, or "
        + $"set units: {{speed: UNIT}}.")
        : [.. speedMS.Select(speed => Math.Max(speed, 0))];

    private static SpeedTrace FromTable(ReadTable table, TableFile file)
    {
        Signal clock = table.Layout.Needed[0];
        if (new[] { Speed, clock }.FirstOrDefault(signal =>
            signal.Dimension != Dimension.Time && table[signal]!.Unit is null) is { } bare)
        {
            throw new InputException(
                $"{table[bare]!.Heading.Text} states no unit. Set units: {{{bare.Key}: UNIT}} to one of "
                    + $"{string.Join(", ", bare.Dimension.Units.Select(unit => unit.Symbol))}.",
                table.Layout.HeaderLine);
        }

        // A counter of seconds may start again with each trip, where the clock beside it tells of the pause.
        if (clock == Time && table[Date]?.Values is { } dates && dates.All(double.IsFinite)
            && table[Time]!.Values is var own && own.Zip(own.Skip(1)).Any(pair => pair.Second < pair.First))
        {
            clock = Date;
        }

        var order = new LogTime(table, clock);
        var columns = table.Columns.ToDictionary(pair => pair.Key, pair =>
            pair.Key == clock ? order.Values : LogReader.FillGaps(order.Keep(pair.Value.Values)));
        double[] speed = Checked(columns[Speed]);
        double[] time = clock == Distance ? TimesOf(columns[Distance], speed) : columns[clock];
        if (time[^1] <= time[0])
        {
            throw new InputException("a trace needs two or more rows at different times.");
        }

        double[]? Sum(double[]? a, double[]? b) => a is null || b is null ? a ?? b : [.. a.Zip(b, (x, y) => x + y)];
        double[]? watts = columns.TryGetValue(Voltage, out double[]? volts)
            && columns.TryGetValue(Current, out double[]? amps)
            ? [.. volts.Zip(amps, (v, a) => v * a)]
            : columns.GetValueOrDefault(Power);

        // A trip takes more than it gives back, which tells the sign.
        double sign = file.Positive is { } positive ? positive == Direction.Charge ? -1 : 1 : watts?.Sum() < 0 ? -1 : 1;
        double[] grade = columns.GetValueOrDefault(Grade) ?? new double[time.Length];
        if (Array.FindIndex(grade, slope => Math.Abs(slope) > 0.6) is >= 0 and var steep)
        {
            throw new InputException($"the grade in data row {steep + 1} is {grade[steep]:G4}, but it is rise over "
                + $"run. For per cent, set units: {{grade: '%'}}.");
        }

        return TraceSampling.EverySecond(
            new SpeedTrace([.. time.Select(seconds => seconds - time[0])], speed, grade)
            {
                HeightM = columns.ContainsKey(Grade) ? null : columns.GetValueOrDefault(Height),
                ClimateW = Sum(columns.GetValueOrDefault(Heating), columns.GetValueOrDefault(Cooling)),
                PowerW = watts?.Select(power => sign * power).ToArray(),
                Phase = columns.GetValueOrDefault(Phase),
                AmbientC = columns.GetValueOrDefault(TripSignals.Ambient)?.Average(),
                Notes = table.Notes,
            },
            hasGaps: clock != Distance);
    }

    private static double[] TimesOf(double[] distanceM, double[] speedMS)
    {
        double[] time = new double[speedMS.Length];
        for (int row = 1; row < time.Length; row++)
        {
            double metres = distanceM[row] - distanceM[row - 1];
            time[row] = time[row - 1] + (metres == 0 ? 0 : 2 * metres / (speedMS[row] + speedMS[row - 1]));
            _ = double.IsFinite(time[row]) ? 0 : throw new InputException(
                $"the position jumps by {metres:G4} m at no speed in data row {row + 1}. Give it a speed.");
        }

        return time;
    }
}
