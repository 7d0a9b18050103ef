using BatteryPlatform.Formats.Logs.Currents;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>Finds the units of time, current and counter under which a log agrees with itself.</summary>
/// <remarks>
/// A reading is a unit for each of the three. It must make the time agree with the wall clock, and the integral of
/// the current with the counter. Of those that do, the least doubtful is taken: a unit that a heading states is
/// overruled only if no other reading is left, and sizes that suit no battery count against one. Two readings of equal
/// doubt, or none, are refused.
/// </remarks>
internal sealed class UnitCheck
{
    /// <summary>The doubt of overruling a heading, and of sizes that are unlikely or impossible.</summary>
    private const double Overruling = 10, Unlikely = 5, Impossible = 15;

    /// <summary>The units to try, each with its doubt for a column that states none.</summary>
    private static readonly (string Symbol, double Doubt)[]
        TimeUnits = [("s", 2), ("ms", 2), ("µs", 2), ("ns", 2), ("min", 2), ("h", 2), ("d", 2)],
        CurrentUnits = [("A", 1), ("mA", 1), ("µA", 3.2)],
        CounterUnits = [("Ah", 0.4), ("mAh", 0.4), ("µAh", 3.4), ("As", 3.4)];

    private readonly ReadTable _table;
    private readonly Signal _clock;
    private readonly Vendor? _vendor;
    private readonly TableFile _options;
    private readonly FileHabits? _habits;
    private readonly LogSizes? _sizes;
    private readonly ChargeCounter? _counter;
    private Ratio? _byWall;
    private Ratio? _byCounter;

    public UnitCheck(ReadTable table, Signal clock, Vendor? vendor, TableFile options, FileHabits? habits)
    {
        _table = table;
        _clock = clock;
        _vendor = vendor;
        _options = options;
        _habits = habits;
        double[] time = table[clock]!.Values;
        double[]? amps = table[Current]?.Values;
        _sizes = vendor is { IsPlain: true } ? null : LogSizes.Of(time, amps, table[Voltage]?.Values);
        _counter = ChargeCounter.Of(table);
        _byCounter = _counter is null || amps is null ? null : Ratio.OfCounter(_counter, time, amps);
        _byWall = table[clock]!.Form != TimeForm.Date && table[Date] is { Form: TimeForm.Date } wall
            ? Ratio.OfWallClock(wall.Values, time)
            : null;
    }

    private Signal? CounterSignal => _counter?.Signals[0];

    public void Settle()
    {
        if (Best() is null && _byWall is not null && !Choices(_clock, TimeUnits).Any(time => AgreesWithWall(time)))
        {
            OverruleWall();
        }

        if (Best() is null && _byCounter is not null)
        {
            OverruleCounter();
        }

        Reading reading = Best()!;
        Take(_clock, reading.Time, _byWall is not null ? "by the wall clock beside it" : null);
        Take(Current, reading.Current, null);
        foreach (Signal counter in _table.Columns.Keys.Where(signal => signal.Dimension == Dimension.Charge).ToList())
        {
            bool isChecked = _counter?.Signals.Contains(counter) == true;
            if (isChecked && reading.Counter.Factor != 1)
            {
                LogUnits.Apply(_table, counter, reading.Counter.Unit, "by the current beside it");
            }
        }
    }

    private Reading? Best()
    {
        Reading[] readings =
        [
            .. from time in Choices(_clock, TimeUnits)
               where AgreesWithWall(time)
               from current in Choices(Current, CurrentUnits)
               from counter in Choices(_byCounter is null ? null : CounterSignal, CounterUnits)
               where _byCounter?.Agrees(counter.Factor / (time.Factor * current.Factor)) != false
               let doubt = time.Doubt + current.Doubt + counter.Doubt + DoubtOfSizes(time, current)
               orderby doubt
               select new Reading(time, current, counter, doubt),
        ];

        // A ratio that wanders is no ground to overrule a heading.
        if (readings is not [var best, .. var others] || (best.Doubt >= Overruling && _byCounter is { IsFirm: false }
            && !_byCounter.Agrees(1) && _byWall?.Agrees(1) != false && DoubtOfSizes(Choice.AsIs, Choice.AsIs) == 0))
        {
            return null;
        }

        if (others is [var rival, ..] && rival.Doubt - best.Doubt < 0.1)
        {
            throw Undecided(best, rival);
        }

        // Sizes alone can show that a time is too short for seconds, but not what it is.
        if (best.Time is { Doubt: > 0, Unit.Scale: > 1 } && _byWall is null && _byCounter is null)
        {
            throw Undecided(best, best with { Time = Choices(_clock, TimeUnits).First() with { Doubt = 1 } });
        }

        return best;
    }

    private bool AgreesWithWall(Choice time) => _byWall?.Agrees(1 / time.Factor) != false;

    private double DoubtOfSizes(Choice time, Choice current)
    {
        static double DoubtOf(Plausibility? sizes) => sizes switch
        {
            Plausibility.Impossible => Impossible,
            Plausibility.Unlikely => Unlikely,
            _ => 0,
        };
        bool isGuess = time.Doubt > 0 && _byWall is null && _byCounter is null;
        bool isTimed = _byWall is not null || _table[_clock]!.Form != TimeForm.Number;
        return DoubtOf(_sizes?.OfCurrent(current.Factor))
            + (isTimed ? 0 : DoubtOf(_sizes?.OfTime(time.Factor, current.Factor, isGuess)));
    }

    /// <summary>The units that a column may be in. One that the options give, or a clock's, is beyond doubt.</summary>
    private IEnumerable<Choice> Choices(Signal? signal, (string Symbol, double Doubt)[] units)
    {
        if (signal is null || _table[signal] is not { Form: TimeForm.Number } column || IsGiven(signal))
        {
            return [Choice.AsIs];
        }

        Unit assumed = column.Unit ?? _habits?.Units.GetValueOrDefault(signal)
            ?? signal.Dimension.Find((signal == _clock ? _vendor?.TimeUnit : null) ?? units[0].Symbol)!;
        double scale = column.Unit?.Scale ?? 1;
        return units.Select(unit => (Unit: signal.Dimension.Find(unit.Symbol)!, unit.Doubt))
            .Where(other => other.Unit != assumed)
            .Select(other =>
                new Choice(other.Unit, other.Unit.Scale / scale, column.Unit is null ? other.Doubt : Overruling))
            .Prepend(new Choice(assumed, assumed.Scale / scale, 0));
    }

    private bool IsGiven(Signal signal) => _options.Units?.ContainsKey(signal.Key) == true;

    private void Take(Signal signal, Choice choice, string? witness)
    {
        if (_table[signal] is not { } column || (column.Unit is not null && choice.Factor == 1))
        {
            return;
        }

        witness ??= _byCounter is not null ? "by the charge counter" : null;
        bool isHabit = signal == _clock ? _vendor?.TimeUnit is not null : _vendor is not null;
        string? why = null;
        if (choice.Doubt > 0 || choice.Factor != 1)
        {
            why = witness ?? (choice.Doubt == 0 ? "as is usual in such a file" : "by the sizes in the log");
        }
        else if (witness is null && !isHabit)
        {
            why = "since it states no unit";
        }

        LogUnits.Apply(_table, signal, choice.Unit, why);
    }

    /// <summary>No unit makes the time agree with the wall clock. The counter may still bear it out.</summary>
    private void OverruleWall()
    {
        Ratio byWall = _byWall!;
        string clash = $"{_table[Date]!.Heading.Text} runs {byWall.Median:G3} times as fast as "
            + _table[_clock]!.Heading.Text;
        _byWall = null;
        if (byWall.IsFirm && _byCounter?.Agrees(1) != true && !IsGiven(_clock))
        {
            throw new InputException(
                $"{clash}, and no unit explains that. Find out which is right, and leave out the other with columns: "
                + $"{{date: none}} or {{{_clock.Key}: none}}.");
        }

        _table.Notes.Add($"{clash}, and is not used.");
        _table.Columns.Remove(Date);
    }

    /// <summary>No units make the current agree with the counter.</summary>
    private void OverruleCounter()
    {
        ReadColumn counted = _table[CounterSignal!]!;
        Choice time = Choices(_clock, TimeUnits).First(AgreesWithWall);
        string clash = $"{counted.Heading.Text} counts {_byCounter!.Median / time.Factor:G3} times the charge that "
            + $"{_table[Current]!.Heading.Text} gives";
        bool isOneCount = _counter!.Signals is not [var into, var from] || !RiseTogether(into, from);

        // A column that is only headed capacity may hold much else, unless it is at least of the right size.
        bool isCounter = CounterSignal != Capacity || _byCounter.Median / time.Factor is > 0.2 and < 5;
        if (_byCounter.IsFirm && counted.Unit is not null && isOneCount && isCounter && !IsGiven(Current))
        {
            string leaveOut = string.Join(", ", _counter.Signals.Select(signal => $"{signal.Key}: none"));
            throw new InputException(
                $"{clash}, and no unit explains that. Find out which is right. If the current is, set columns: "
                + $"{{{leaveOut}}}." + (_counter.IsSigned ? " If the counter is, set columns: {current: none}." : ""));
        }

        _table.Notes.Add($"{clash}, and is not used.");
        _table.Columns.Keys.Where(signal => signal.Dimension == Dimension.Charge).ToList()
            .ForEach(signal => _table.Columns.Remove(signal));
        _byCounter = null;
    }

    /// <summary>Two counters that mostly move in the same rows do not count a charge and a discharge.</summary>
    private bool RiseTogether(Signal into, Signal from)
    {
        double[] charged = _table[into]!.Values;
        double[] discharged = _table[from]!.Values;
        return Enumerable.Range(1, charged.Length - 1)
            .Count(row => charged[row] != charged[row - 1] && discharged[row] != discharged[row - 1])
            > charged.Length / 2;
    }

    private InputException Undecided(Reading one, Reading other)
    {
        string Spell(Reading reading)
        {
            (Signal? Signal, Choice Choice)[] columns =
            [
                (_clock, reading.Time),
                (Current, reading.Current),
                .. (_counter?.Signals ?? []).Select(signal => (signal, reading.Counter)),
            ];
            return "{" + string.Join(", ", columns.Where(column => column.Choice.Doubt > 0)
                .Select(column => $"{column.Signal!.Key}: {column.Choice.Unit.Symbol}")) + "}";
        }

        string cause = _byCounter is null
            ? $"the times in {_table[_clock]!.Heading.Text} suit no battery as they stand"
            : $"{_table[CounterSignal!]!.Heading.Text} counts {_byCounter.Median:G3} times the charge that "
                + $"{_table[Current]!.Heading.Text} gives";
        return new InputException(
            $"{cause}, and more than one unit would explain that. Find out which is right, and set it, as in units: "
            + $"{Spell(one)} or {Spell(other)}.");
    }

    /// <summary>A unit for a column, what it multiplies the column's values by, and how doubtful it is.</summary>
    private sealed record Choice(Unit Unit, double Factor, double Doubt)
    {
        public static Choice AsIs { get; } = new(new Unit("", 1), 1, 0);
    }

    private sealed record Reading(Choice Time, Choice Current, Choice Counter, double Doubt);
}
