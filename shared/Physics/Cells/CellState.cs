using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Everything that changes over time, as one row of lanes for each quantity.</summary>
/// <remarks>The running totals are rows too, so that every integrator weighs them as it weighs the rest.</remarks>
internal readonly struct CellState<T>(LaneArray<T> rows, nint vectors) where T : unmanaged, ILanes<T>
{
    /// <summary>The rows that every cell has. A model's own follow them.</summary>
    public const int CommonRows = 8;

    /// <summary>All rows, one after the other.</summary>
    public LaneArray<T> All => rows;

    public LaneArray<T> Soc => rows;

    public LaneArray<T> Celsius => this[1];

    public LaneArray<T> Health => this[2];

    /// <summary>Full discharges of a new cell's capacity so far. Only an ageing cell counts them.</summary>
    public LaneArray<T> Cycles => this[3];

    public LaneArray<T> DischargedC => this[4];

    public LaneArray<T> ChargedC => this[5];

    /// <summary>Net energy out of the terminals.</summary>
    public LaneArray<T> EnergyJ => this[6];

    /// <summary>Irreversible heat, I·(OCV − V).</summary>
    public LaneArray<T> LossJ => this[7];

    public LaneArray<T> this[int row]
    {
        [MethodImpl(AggressiveInlining)]
        get => rows.Skip(row * vectors);
    }
}

/// <summary>How one cell starts, at rest, and how it differs from its model.</summary>
internal readonly record struct CellStart(
    double Soc, double Celsius, double AmbientC, double Health, double CapacityScale = 1, double ResistanceScale = 1)
{
    /// <summary>The state of hysteresis, in place of the cell's own initial one.</summary>
    public double? Hysteresis { get; init; }

    /// <summary>Its share of a pack's heat capacity, in place of its own.</summary>
    public double? HeatCapacityJK { get; init; }

    /// <summary>Its share of a pack's heat flow to the air, in place of its own.</summary>
    public double? HeatTransferWK { get; init; }
}
