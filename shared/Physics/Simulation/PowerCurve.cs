using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>
/// The greatest charging power at each state of charge: the least of a charger's, a vehicle's and a user's.
/// </summary>
internal sealed class PowerCurve
{
    private const int Cells = 1000;

    /// <summary>A published curve may end at 0 kW, which no charge would ever reach.</summary>
    private const double LeastShare = 0.01;

    private readonly double[] _watts;

    private PowerCurve(double[] watts) => _watts = watts;

    public bool Varies => _watts.Length > 1;

    public double PeakW => _watts.Max();

    /// <returns>Null if there is no limit.</returns>
    public static PowerCurve? Of(params CellParameter?[] kilowatts)
    {
        double[] least = [double.PositiveInfinity];
        foreach (Parameter limit in kilowatts.OfType<CellParameter>().Select(spec => new Parameter(spec)))
        {
            using var probe = new ParameterProbe(limit);
            least = [.. Enumerable.Range(0, limit.IsConstant ? least.Length : Cells)
                .Select(cell => Math.Min(least[cell % least.Length], 1000 * probe.At((cell + 0.5) / Cells)))];
        }

        double floorW = Math.Max(LeastShare * least.Max(), 1e-3);
        return double.IsInfinity(floorW) ? null
            : new(least.Min() == least.Max()
            ? [floorW > least[0] ? floorW : least[0]]
            : [.. least.Select(watts => Math.Max(watts, floorW))]);
    }

    public static CellParameter? Flat(double? kilowatts) => kilowatts is { } value
        ? CellParameter.Constant(value)
        : null;

    /// <summary>The constant power that takes as long between two states of charge as the curve does.</summary>
    public double MeanW(double fromSoc, double toSoc)
    {
        (double from, double to) = (Math.Clamp(fromSoc, 0, 1) * _watts.Length, Math.Clamp(toSoc, 0, 1) * _watts.Length);
        double slowness = 0;
        for (int cell = (int)from; cell < to; cell++)
        {
            slowness += (Math.Min(cell + 1, to) - Math.Max(cell, from)) / _watts[cell];
        }

        return Varies && to > from ? (to - from) / slowness : _watts[Math.Min((int)from, _watts.Length - 1)];
    }
}
