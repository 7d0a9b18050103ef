using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>What makes a cell unphysical, or incomplete for its model.</summary>
internal static class CellRules
{
    private const int MaxPairs = 64;

    public static IEnumerable<Breach> Check(Cell cell, string key) =>
        Electrical(cell, key).Concat(Pairs(cell, key)).Concat(HeatAndWear(cell, key));

    private static IEnumerable<Breach> Electrical(Cell cell, string key)
    {
        bool needsOcv = cell.Model switch
        {
            CellModelKind.Nominal => cell.NominalVoltageV is null,
            CellModelKind.Linear => cell.Linear is not { A: not null, B: not null, C: not null },
            CellModelKind.Tremblay => false,
            _ => true,
        };
        string model = ContractJson.Spell(cell.Model);
        if (needsOcv && cell.OcvV is null)
        {
            yield return new(
                $"{key}.ocv_v", $"{key}.ocv_v is missing, and the {model} model needs it.", $"{key}.model");
        }

        if (cell is { Model: CellModelKind.Tremblay, Tremblay: null })
        {
            yield return new(
                $"{key}.tremblay", $"{key}.tremblay is missing. Give e0_v, k_ohm, a_v and b_per_ah in it.");
        }

        if (cell.Linear is { } fit
            && (fit.A is null != fit.B is null || fit.A is null != fit.C is null || fit.A + fit.C <= 0))
        {
            yield return new(
                $"{key}.linear", $"{key}.linear needs all of a, b and c with a + c above 0, or none to fit them.");
        }

        if (cell.MinVoltageV >= cell.MaxVoltageV)
        {
            yield return new(
                $"{key}.min_voltage_v",
                $"{key}.min_voltage_v is {cell.MinVoltageV}, but it must be below max_voltage_v, {cell.MaxVoltageV}.");
        }
        else if (cell.OcvV?.Values is { } volts && (volts.Min() > cell.MaxVoltageV || volts.Max() < cell.MinVoltageV))
        {
            yield return new(
                $"{key}.ocv_v",
                $"{key}.ocv_v lies wholly outside the voltage limits. Give both in volts for one cell.");
        }

        if (cell.OcvV is { Values: [var empty, .., var full], TemperatureC: null, CurrentA: null } && full < empty)
        {
            yield return new(
                $"{key}.ocv_v", $"{key}.ocv_v falls from {empty} to {full} V. List it from empty to full.");
        }

        if (cell.OcvV?.CurrentA is not null)
        {
            yield return new($"{key}.ocv_v", $"{key}.ocv_v is the voltage at no current. Remove its current_a axis.");
        }
    }

    private static IEnumerable<Breach> Pairs(Cell cell, string key)
    {
        if (cell.Rc.Count > MaxPairs)
        {
            yield return new($"{key}.rc", $"{key}.rc has {cell.Rc.Count} pairs, and at most {MaxPairs} are allowed.");
        }

        for (int index = 0; index < cell.Rc.Count; index++)
        {
            if (cell.Rc[index].TauS is null == cell.Rc[index].CF is null)
            {
                yield return new($"{key}.rc.{index}", $"{key}.rc.{index} needs either tau_s or c_f.");
            }
        }
    }

    private static IEnumerable<Breach> HeatAndWear(Cell cell, string key)
    {
        if (cell.HeatCapacityJK is null != cell.HeatTransferWK is null)
        {
            (string given, string absent) = cell.HeatCapacityJK is null
                ? ("heat_transfer_w_k", "heat_capacity_j_k")
                : ("heat_capacity_j_k", "heat_transfer_w_k");
            yield return new(
                $"{key}.{given}", $"{key}.{given} needs {absent} too. Without both, the cell stays at "
                + "ambient.", $"{key}.{absent}");
        }

        if (cell.Ageing is { } ageing && !(AgeingLanes<Scalar>.CurrentLimitA(ageing) > 0))
        {
            yield return new(
                $"{key}.ageing", $"{key}.ageing has no positive current factor. Make a5 larger than a6·exp(−a8).");
        }
    }
}
