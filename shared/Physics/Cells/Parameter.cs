namespace BatteryPlatform.Physics.Cells;

/// <summary>A cell parameter made ready for look-up: a table over up to three axes, or a polynomial.</summary>
internal sealed class Parameter
{
    /// <summary>State of charge, temperature and current, in this order.</summary>
    public const int MaxAxes = 3;

    private static readonly double[] OneKnot = [0];
    private readonly double[][] _knots;
    private readonly double[] _values;
    private readonly double[]?[] _boxes;

    public Parameter(CellParameter spec)
    {
        Terms = spec.Polynomial;
        _values = spec.Values?.ToArray() ?? OneKnot;
        double[] temperatures = spec.TemperatureC?.ToArray() ?? OneKnot;
        double[] currents = spec.CurrentA?.ToArray() ?? OneKnot;
        double[] socs = spec.Soc?.ToArray() ?? EvenKnots(_values.Length / temperatures.Length / currents.Length);
        _knots = [socs, temperatures, currents];
        Axes = Array.FindLastIndex(_knots, knots => knots.Length > 1) + 1;
        _boxes = new double[]?[_knots.Take(Axes).Aggregate(1, (boxes, knots) => boxes * (knots.Length + 1))];
    }

    public static Parameter Zero { get; } = new(CellParameter.Constant(0));

    /// <summary>How many of the axes the table uses. A constant uses none.</summary>
    public int Axes { get; }

    public IReadOnlyList<PolynomialTerm>? Terms { get; }

    public bool IsConstant => Axes == 0 && Terms is null;

    public IReadOnlyList<double> SocKnots => _knots[0];

    /// <summary>Parameters of one shape run the same instructions, so they can share a block of lanes.</summary>
    public string Shape => Terms is null
        ? Axes.ToString()
        : string.Concat(Terms.Select(term => $"({term.Soc},{term.Health},{term.Temperature})"));

    public static double[] EvenKnots(int count) =>
        count == 1 ? OneKnot : [.. Enumerable.Range(0, count).Select(knot => knot / (count - 1.0))];

    /// <summary>The box of the table that holds a point, and the multilinear function that is valid in it.</summary>
    /// <returns>
    /// For each axis the box's first and last value, and then at index n the factor of the coordinates whose bits are
    /// set in n.
    /// </returns>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<double> BoxAt(ReadOnlySpan<double> point)
    {
        int box = 0;
        for (int axis = 0; axis < Axes; axis++)
        {
            box = box * (_knots[axis].Length + 1) + FirstAbove(_knots[axis], point[axis]);
        }

        return Axes == 0 ? _values : _boxes[box] ??= MakeBox(point);
    }

    private double[] MakeBox(ReadOnlySpan<double> point)
    {
        double[] box = new double[2 * Axes + (1 << Axes)];
        Span<double> low = stackalloc double[MaxAxes], high = stackalloc double[MaxAxes];
        Span<double> coefficients = box.AsSpan(2 * Axes);
        Span<int> offsets = stackalloc int[1 << MaxAxes];
        int stride = 1;
        for (int axis = 0; axis < Axes; axis++)
        {
            double[] knots = _knots[axis];
            int above = FirstAbove(knots, point[axis]);
            low[axis] = above == 0 ? double.NegativeInfinity : knots[above - 1];
            high[axis] = above == knots.Length ? double.PositiveInfinity : knots[above];
            (box[2 * axis], box[2 * axis + 1]) = (low[axis], Math.BitDecrement(high[axis]));
            for (int corner = 0; corner < 1 << axis; corner++)
            {
                offsets[corner + (1 << axis)] = offsets[corner] + stride * Math.Min(above, knots.Length - 1);
                offsets[corner] += stride * Math.Max(above - 1, 0);
            }

            stride *= knots.Length;
        }

        for (int corner = 0; corner < 1 << Axes; corner++)
        {
            coefficients[corner] = _values[offsets[corner]];
        }

        // Along each axis in turn, a pair of corner values becomes an intercept and a slope.
        for (int axis = 0; axis < Axes; axis++)
        {
            double perUnit = 1 / (high[axis] - low[axis]);
            double origin = perUnit > 0 ? low[axis] : 0;
            for (int corner = 0; corner < 1 << Axes; corner++)
            {
                int upper = corner | (1 << axis);
                if (upper != corner)
                {
                    coefficients[upper] = (coefficients[upper] - coefficients[corner]) * perUnit;
                    coefficients[corner] -= coefficients[upper] * origin;
                }
            }
        }

        return box;
    }

    [MethodImpl(AggressiveInlining)]
    private static int FirstAbove(double[] knots, double x)
    {
        int low = 0;
        int high = knots.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            bool below = knots[middle] <= x;
            low = below ? middle + 1 : low;
            high = below ? high : middle;
        }

        return low;
    }
}
