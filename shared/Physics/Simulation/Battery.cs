using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>A cell or a pack of them, as it starts a simulation.</summary>
internal sealed record Battery(CellModel Cell, CellStart Start)
{
    /// <summary>The most cells that a pack with a spread may have.</summary>
    public const int MaxSeparateCells = 20_000;

    public int Series { get; init; } = 1;

    /// <summary>
    /// Cells in parallel. A pack that is scaled from one cell may have a fraction, to meet its energy.
    /// </summary>
    public double Parallel { get; init; } = 1;

    /// <summary>The spread between cells, where each is simulated on its own.</summary>
    public Pack? Spread { get; init; }

    public long Seed { get; init; }

    /// <summary>The capacity when new.</summary>
    public double CapacityAh => Cell.Spec.CapacityAh * Parallel;

    /// <summary>The battery of a scenario that has a cell.</summary>
    /// <param name="scenario">The scenario.</param>
    /// <param name="reuse">A model that is used again if it was made from the scenario's cell.</param>
    public static Battery Of(Scenario scenario, CellModel? reuse = null)
    {
        Cell spec = scenario.Cell ?? scenario.Vehicle!.Cell!;
        CellModel cell = ReferenceEquals(reuse?.Spec, spec) ? reuse : new CellModel(spec);
        Pack? spread = scenario.Pack is { CapacitySpread: > 0 } or { ResistanceSpread: > 0 } ? scenario.Pack : null;
        int series = scenario.Pack?.Series ?? 1;
        double parallel = scenario.Pack?.Parallel ?? 1;
        if (scenario.Vehicle is { } vehicle)
        {
            double cellV = cell.NominalVoltageV;
            series = scenario.Pack?.Series ?? (int)Math.Clamp(Math.Round(vehicle.BatteryV / cellV), 1, 1e6);
            parallel = scenario.Pack?.Parallel ?? 1000 * vehicle.BatteryKwh / (series * cellV * spec.CapacityAh);
        }

        // A cell without a heat capacity is at ambient, unless the scenario holds it at another temperature.
        double celsius = scenario.InitialTemperatureC ?? scenario.AmbientC;
        double soc = scenario.InitialVoltageV is { } volts
            ? SocAtRest(cell, volts, series, celsius, scenario.InitialHealth)
            : scenario.InitialSoc ?? 1;
        return new Battery(cell, new CellStart(soc, celsius, scenario.AmbientC, scenario.InitialHealth))
        {
            Series = series,
            Parallel = spread is null ? parallel : Math.Max(Math.Round(parallel), 1),
            Spread = spread,
            Seed = scenario.Seed,
        };
    }

    /// <summary>How each cell of a pack with a spread starts, group by group. Deviations stop at 3 σ.</summary>
    public IEnumerable<CellStart> SeparateCells()
    {
        var random = new SeededRandom(Seed, "pack");
        for (int cell = 0; cell < Series * Parallel; cell++)
        {
            yield return Start with
            {
                CapacityScale = 1 + Spread!.CapacitySpread * Math.Clamp(random.Normal(), -3, 3),
                ResistanceScale =
                    Start.ResistanceScale * (1 + Spread.ResistanceSpread * Math.Clamp(random.Normal(), -3, 3)),
            };
        }
    }

    private static double SocAtRest(CellModel cell, double volts, int series, double celsius, double health)
    {
        using var probe = new CellProbe(cell, celsius, health);
        return probe.SocAt(volts / series) ?? throw PointException.Failed(
            $"initial_voltage_v is {volts}, but the battery rests between {series * probe.RestVoltageV(0):G5} "
            + $"and {series * probe.RestVoltageV(1):G5} V.");
    }
}
