namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Which computations of an earlier stage those of a later one take.</summary>
/// <remarks>
/// Both count through their grids as a number does through its digits, one digit for each axis. The earlier stage
/// lacks some of the later one's axes, and may tell fewer values apart on the others.
/// </remarks>
internal sealed class Dependence
{
    private readonly long _laterCount;
    private readonly long _earlierCount;
    private readonly bool _gathers;
    private readonly Digit[] _digits;

    public Dependence(RunPlan plan, Stage later, Stage earlier)
    {
        var laterGrid = new StageGrid(plan, later);
        var earlierGrid = new StageGrid(plan, earlier);
        _laterCount = laterGrid.Count;
        _earlierCount = earlierGrid.Count;
        _gathers = later.Gathers == earlier.Name;

        List<Digit> digits = [];
        long weight = 1;
        foreach ((int axis, AxisClasses own) in laterGrid.Axes.Reverse())
        {
            AxisClasses? seen = earlierGrid.ClassesOn(axis);
            digits.Add(new Digit(own, seen, weight));
            weight *= seen?.Count ?? 1;
        }

        _digits = [.. digits];
    }

    /// <summary>The first earlier computation that any later one from this on takes.</summary>
    public long FirstTakenFrom(long computation)
    {
        if (computation >= _laterCount)
        {
            return _earlierCount;
        }

        long least = 0;
        foreach (Digit digit in _gathers ? [] : _digits)
        {
            (computation, long value) = Math.DivRem(computation, digit.Count);
            least = Math.Min(least + digit.At((int)value), digit.LeastAbove((int)value));
        }

        return least;
    }

    /// <summary>How many earlier computations must be done for the later ones before this.</summary>
    public long TakenBefore(long end)
    {
        if (end == 0 || _gathers)
        {
            return end == 0 ? 0 : _earlierCount;
        }

        long computation = end - 1;
        long most = 0;
        foreach (Digit digit in _digits)
        {
            (computation, long value) = Math.DivRem(computation, digit.Count);
            most = Math.Max(most + digit.At((int)value), digit.MostBelow((int)value));
        }

        return most + 1;
    }

    /// <summary>How many later computations can be made when this many earlier ones are done.</summary>
    public long ReadyAfter(long done)
    {
        long low = 0;
        long high = _laterCount;
        while (low < high)
        {
            long middle = (low + high + 1) / 2;
            if (TakenBefore(middle) <= done)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    /// <summary>An axis of the later stage.</summary>
    /// <param name="own">What that stage tells apart on it.</param>
    /// <param name="seen">What the earlier one does, if it has the axis.</param>
    /// <param name="weight">The earlier computations for each of its classes.</param>
    private sealed class Digit(AxisClasses own, AxisClasses? seen, long weight)
    {
        public int Count => own.Count;

        private bool IsOrdered => seen?.OfIndex is null;

        /// <summary>What a value adds to the number of the earlier computation.</summary>
        public long At(int value) => weight * (seen?.Of(own.Firsts?[value] ?? value) ?? 0);

        /// <summary>The least number that a greater value gives, with any faster digits.</summary>
        public long LeastAbove(int value)
        {
            if (value + 1 == Count)
            {
                return long.MaxValue;
            }

            return IsOrdered ? At(value + 1) : Enumerable.Range(value + 1, Count - value - 1).Min(At);
        }

        /// <summary>The greatest number that a lesser value gives, with any faster digits.</summary>
        public long MostBelow(int value)
        {
            if (value == 0)
            {
                return -1;
            }

            return weight - 1 + (IsOrdered ? At(value - 1) : Enumerable.Range(0, value).Max(At));
        }
    }
}
