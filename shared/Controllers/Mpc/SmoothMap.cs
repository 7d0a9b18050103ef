using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>A function of state of charge and temperature as a cubic B-spline over samples of it.</summary>
/// <remarks>
/// Newton's method needs two continuous derivatives, which a cell's tables lack. The spline rounds their corners, keeps
/// what is linear exactly, and is constant beyond a margin around its range.
/// </remarks>
internal sealed class SmoothMap
{
    private const int SocKnots = 26, CelsiusKnots = 12, Margin = 4;
    private const double ColdestC = -40, StepK = 10;

    private readonly double[][] _rows;

    public SmoothMap(Func<double, Func<double, double>> atCelsius, bool variesWithHeat = true)
    {
        _rows = [.. Enumerable.Range(0, variesWithHeat ? CelsiusKnots : 1).Select(knot =>
            Row(atCelsius(variesWithHeat ? ColdestC + StepK * knot : 25)))];
        _rows = _rows.All(row => row.Zip(_rows[0])
            .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-12 * Math.Abs(pair.First))) ? _rows[..1] : _rows;
    }

    public Jet At(double soc, double celsius)
    {
        const double PerSoc = SocKnots - 1;
        double x = Math.Clamp(double.IsNaN(soc) ? 0 : soc * PerSoc + Margin, 1, SocKnots + 2 * Margin - 2.001);
        (int column, double u) = ((int)x - 1, x - (int)x);
        if (_rows.Length == 1)
        {
            (double value, double first, double second) = Blend(_rows[0].AsSpan(column, 4), u);
            return new Jet(value, S: PerSoc * first, SS: PerSoc * PerSoc * second);
        }

        double y = Math.Clamp(double.IsNaN(celsius) ? 0 : (celsius - ColdestC) / StepK, -2, CelsiusKnots + 1);
        Span<double> along = stackalloc double[12];
        for (int row = 0; row < 4; row++)
        {
            (along[row], along[4 + row], along[8 + row]) = Blend(
                _rows[Math.Clamp((int)Math.Floor(y) - 1 + row, 0, CelsiusKnots - 1)].AsSpan(column, 4), u);
        }

        double v = y - Math.Floor(y);
        var (plain, bySoc, twice) = (Blend(along, v), Blend(along[4..], v), Blend(along[8..], v));
        return new Jet(
            plain.Value, PerSoc * bySoc.Value, plain.First / StepK, SS: PerSoc * PerSoc * twice.Value,
                ST: PerSoc * bySoc.First / StepK, TT: plain.Second / (StepK * StepK));
    }

    /// <summary>The samples go on straight for one knot at each end, and are level after that.</summary>
    private static double[] Row(Func<double, double> atSoc)
    {
        double[] samples = [.. Parameter.EvenKnots(SocKnots).Select(atSoc)];
        return [.. Enumerable.Repeat(2 * samples[0] - samples[1], Margin), .. samples,
            .. Enumerable.Repeat(2 * samples[^1] - samples[^2], Margin)];
    }

    private static (double Value, double First, double Second) Blend(ReadOnlySpan<double> p, double u)
    {
        (double b, double c, double d) = ((p[2] - p[0]) / 2, (p[0] + p[2]) / 2 - p[1],
            (p[3] - p[0]) / 6 + (p[1] - p[2]) / 2);
        return (p[1] + c / 3 + u * (b + u * (c + u * d)), b + u * (2 * c + 3 * u * d), 2 * c + 6 * u * d);
    }
}
