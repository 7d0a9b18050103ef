using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Tests.Cells;

public class TableLaneTests
{
    /// <summary>There are more tables than one group takes, and more lanes than one mask does.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Tables_that_share_a_box_each_give_their_own_interpolation(bool isOneCell)
    {
        const int Lanes = 72, Tables = 100;
        var random = new SeededRandom(5, "tables");
        CellParameter[] Draw() => [.. Enumerable.Range(0, Tables).Select(table => RandomTable(random, table % 4))];
        CellParameter[][] specs = [.. Enumerable.Range(0, isOneCell ? 1 : 3).Select(_ => Draw())];
        Parameter[][] tables = [.. specs.Select(own => Array.ConvertAll(own, spec => new Parameter(spec)))];
        ParameterSet[] sets = [.. tables.Select(own => new ParameterSet(own))];
        using var bank = new CellBank<Lanes256>(new CellModel(new Cell { CapacityAh = 1 }), Lanes);
        var lanes = new ParameterLanes<Lanes256>(sets[0], bank);
        LaneArray<Lanes256> soc = bank.NewArray(), celsius = bank.NewArray();
        for (int lane = 0; lane < Lanes; lane++)
        {
            lanes.Load(lane, sets[lane % sets.Length]);
        }

        for (int step = 0; step < 30; step++)
        {
            // All lanes jump to one place, beyond the knots too, and then drift apart.
            double common = 1.4 * random.Uniform() - 0.2;
            for (int lane = 0; lane < Lanes; lane++)
            {
                foreach (LaneArray<Lanes256> axis in new[] { soc, celsius, bank.Current })
                {
                    axis.Lane(lane) = (step % 5 == 0 ? common : axis.Lane(lane)) + 0.01 * random.Normal();
                }
            }

            lanes.Locate(soc, celsius, health: soc);
            for (int table = 0; table < Tables; table++)
            {
                for (int lane = 0; lane < Lanes; lane++)
                {
                    Lanes256 values = lanes.Value(lanes[tables[0][table]], lane / Lanes256.Count);
                    double expected = Interpolate(
                        specs[lane % specs.Length][table], soc.Lane(lane), celsius.Lane(lane), bank.Current.Lane(lane));
                    Assert.Equal(expected, LaneMath.Lane(ref values, lane % Lanes256.Count), 1e-10);
                }
            }
        }
    }

    /// <summary>Over state of charge, over temperature, over both, or over current too.</summary>
    private static CellParameter RandomTable(SeededRandom random, int kind)
    {
        double[] Knots() => [.. Enumerable.Range(0, 4).Select(knot => (knot + 0.5 * random.Uniform()) / 3.5)];
        double[]? socs = kind == 1 ? null : Knots();
        double[]? temperatures = kind == 0 ? null : Knots();
        double[]? currents = kind == 3 ? Knots() : null;
        int count = (socs?.Length ?? 1) * (temperatures?.Length ?? 1) * (currents?.Length ?? 1);
        return new CellParameter
        {
            Soc = socs,
            TemperatureC = temperatures,
            CurrentA = currents,
            Values = [.. Enumerable.Range(0, count).Select(_ => random.Uniform())],
        };
    }

    private static double Interpolate(CellParameter table, double soc, double celsius, double currentA)
    {
        int socs = table.Soc?.Count ?? 1;
        int temperatures = table.TemperatureC?.Count ?? 1;
        return Along(table.CurrentA, currentA, k => Along(table.TemperatureC, celsius, j =>
            Along(table.Soc, soc, i => table.Values![(k * temperatures + j) * socs + i])));
    }

    private static double Along(IReadOnlyList<double>? knots, double x, Func<int, double> valueAt)
    {
        if (knots is null)
        {
            return valueAt(0);
        }

        int low = Math.Clamp(knots.Count(knot => knot <= x) - 1, 0, knots.Count - 2);
        double share = Math.Clamp((x - knots[low]) / (knots[low + 1] - knots[low]), 0, 1);
        return double.Lerp(valueAt(low), valueAt(low + 1), share);
    }
}
