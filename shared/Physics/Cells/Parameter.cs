namespace BatteryPlatform.Physics.Cells;

/// <summary>What a parameter varies with, which decides the instructions that work it out.</summary>
internal enum ParameterForm
{
    Constant,
    Polynomial,
    OverSoc,
    OverCelsius,
    OverSocAndCelsius,

    /// <summary>A table over current, and perhaps over the other two axes.</summary>
    OverCurrent,
}

/// <summary>A cell parameter made ready for look-up: a table over up to three axes, or a polynomial.</summary>
/// <remarks>
/// An axis with n knots has n + 1 intervals, of which the first and the last are open and flat. A box is one interval
/// of each axis.
/// </remarks>
internal sealed class Parameter
{
    /// <summary>State of charge, temperature and current, in this order.</summary>
    public const int MaxAxes = 3;

    private static readonly double[] OneKnot = [0];
    private readonly double[][] _knots;
    private readonly int[] _axes;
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
        Form = (socs.Length, temperatures.Length, currents.Length) switch
        {
            _ when Terms is not null => ParameterForm.Polynomial,
            (_, _, > 1) => ParameterForm.OverCurrent,
            ( > 1, > 1, _) => ParameterForm.OverSocAndCelsius,
            (_, > 1, _) => ParameterForm.OverCelsius,
            ( > 1, _, _) => ParameterForm.OverSoc,
            _ => ParameterForm.Constant,
        };
        _axes = Form switch
        {
            ParameterForm.OverCurrent => [0, 1, 2],
            ParameterForm.OverSocAndCelsius => [0, 1],
            ParameterForm.OverCelsius => [1],
            ParameterForm.OverSoc => [0],
            _ => [],
        };
        CoefficientCount = 1 << _axes.Length;
        _boxes = new double[]?[BoxStride(MaxAxes)];
    }

    public ParameterForm Form { get; }

    public IReadOnlyList<PolynomialTerm>? Terms { get; }

    public bool IsConstant => Form == ParameterForm.Constant;

    public bool DependsOnCurrent => Form == ParameterForm.OverCurrent;

    public IReadOnlyList<double> SocKnots => _knots[0];

    public int CoefficientCount { get; }

    /// <summary>Parameters of one shape run the same instructions, so they can share a block of lanes.</summary>
    public string Shape => Terms is null
        ? ((int)Form).ToString()
        : string.Concat(Terms.Select(term => $"({term.Soc},{term.Health},{term.Temperature})"));

    public static Parameter Constant(double value) => new(CellParameter.Constant(value));

    public static double[] EvenKnots(int count) =>
        count == 1 ? OneKnot : [.. Enumerable.Range(0, count).Select(knot => knot / (count - 1.0))];

    /// <summary>Where the table bends along an axis. There are none if it does not vary along it.</summary>
    public ReadOnlySpan<double> Knots(int axis) => _knots[axis].Length > 1 ? _knots[axis] : [];

    /// <summary>What the number of a box grows by from one interval of an axis to the next.</summary>
    public int BoxStride(int axis) => axis == 0 ? 1 : BoxStride(axis - 1) * (Knots(axis - 1).Length + 1);

    /// <summary>The multilinear function that is valid in a box. A constant has only box 0.</summary>
    /// <returns>At index n, the factor of those of the form's coordinates whose bits are set in n.</returns>
    [MethodImpl(AggressiveInlining)]
    public double[] Coefficients(int box) => _boxes[box] ??= MakeCoefficients(box);

    private double[] MakeCoefficients(int box)
    {
        Span<double> low = stackalloc double[MaxAxes], high = stackalloc double[MaxAxes];
        Span<int> offsets = stackalloc int[1 << MaxAxes];
        int stride = 1;
        for (int bit = 0; bit < _axes.Length; bit++)
        {
            int axis = _axes[bit];
            double[] knots = _knots[axis];
            int above = box / BoxStride(axis) % (Knots(axis).Length + 1);
            low[bit] = above == 0 ? double.NegativeInfinity : knots[above - 1];
            high[bit] = above == knots.Length ? double.PositiveInfinity : knots[above];
            for (int corner = 0; corner < 1 << bit; corner++)
            {
                offsets[corner + (1 << bit)] = offsets[corner] + stride * Math.Min(above, knots.Length - 1);
                offsets[corner] += stride * Math.Max(above - 1, 0);
            }

            stride *= knots.Length;
        }

        double[] coefficients = new double[CoefficientCount];
        for (int corner = 0; corner < coefficients.Length; corner++)
        {
            coefficients[corner] = _values[offsets[corner]];
        }

        // Along each axis in turn, a pair of corner values becomes an intercept and a slope.
        for (int bit = 0; bit < _axes.Length; bit++)
        {
            double perUnit = 1 / (high[bit] - low[bit]);
            double origin = perUnit > 0 ? low[bit] : 0;
            for (int corner = 0; corner < coefficients.Length; corner++)
            {
                int upper = corner | (1 << bit);
                if (upper != corner)
                {
                    coefficients[upper] = (coefficients[upper] - coefficients[corner]) * perUnit;
                    coefficients[corner] -= coefficients[upper] * origin;
                }
            }
        }

        return coefficients;
    }
}
