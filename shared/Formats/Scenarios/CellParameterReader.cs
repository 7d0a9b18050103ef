using System.ComponentModel.DataAnnotations;
using BatteryPlatform.Formats.Cells;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Reads a cell parameter in any of its forms, and checks that its table is whole.</summary>
internal static class CellParameterReader
{
    public static CellParameter Read(Binder binder, IScenarioFiles files, Node node, string key, RangeAttribute? range)
    {
        if (node is ScalarNode scalar && !scalar.Text.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            return CellParameter.Constant(Scalars.Number(node, key, range));
        }

        CellParameter parameter = node switch
        {
            ScalarNode => binder.Bind(node, typeof(FileRef), key) is FileRef file
                ? EcmTables.Read(files, file, key, binder.Ocv)
                : CellParameter.Constant(range is PositiveAttribute ? 1 : 0),
            ListNode list =>
                new CellParameter { Values = [.. list.Items.Select(item => Scalars.Number(item, key, null))] },
            MapNode map when map["values"] is ListNode values =>
                (CellParameter)binder.Record(map.Without("values"), typeof(CellParameter), key)
                    with
                { Values = Flatten(values, key) },
            _ => (CellParameter)binder.Record(node, typeof(CellParameter), key),
        };
        Check(parameter, key, range);
        return parameter;
    }

    private static double[] Flatten(Node node, string key)
    {
        double[][] rows = node is ListNode list
            ? [.. list.Items.Select(item => Flatten(item, key))]
            : [[Scalars.Number(node, key, null)]];
        return rows.All(row => row.Length == rows[0].Length)
            ? [.. rows.SelectMany(row => row)]
            : throw new InputException(
                $"{key}.values has rows of different lengths. Give each one value for each knot.");
    }

    private static void Check(CellParameter parameter, string key, RangeAttribute? range)
    {
        if (parameter.Polynomial is { Count: > 0 } == parameter.Values is { Count: > 0 })
        {
            throw new InputException($"{key} needs either values or a polynomial.");
        }

        if (parameter.Values is null)
        {
            CheckPolynomial(parameter, key, range);
            return;
        }

        (string Name, IReadOnlyList<double>? Knots)[] axes =
            [("soc", parameter.Soc), ("temperature_c", parameter.TemperatureC), ("current_a", parameter.CurrentA)];
        foreach ((string name, IReadOnlyList<double>? knots) in axes)
        {
            if (knots is not null
                && (knots.Count == 0 || knots.Zip(knots.Skip(1)).Any(pair => pair.First >= pair.Second)))
            {
                throw new InputException($"{key}.{name} must rise from each value to the next. Sort the table.");
            }
        }

        if (parameter.Soc is [< -0.5, ..] or [.., > 1.5])
        {
            throw new InputException(
                $"{key}.soc runs from {parameter.Soc[0]} to {parameter.Soc[^1]}. Give fractions, not per cent.");
        }

        long knotsGiven = axes.Aggregate(1L, (product, axis) => product * (axis.Knots?.Count ?? 1));
        if (parameter.Soc is null ? parameter.Values.Count % knotsGiven != 0 : parameter.Values.Count != knotsGiven)
        {
            throw new InputException(
                $"{key} has {parameter.Values.Count} values, but its axes have {knotsGiven} knots.");
        }

        foreach (double value in parameter.Values)
        {
            Scalars.Check(value, key, range);
        }
    }

    private static void CheckPolynomial(CellParameter parameter, string key, RangeAttribute? range)
    {
        using var probe = new ParameterProbe(new Parameter(parameter));
        foreach (double soc in Parameter.EvenKnots(11))
        {
            Scalars.Check(probe.At(soc), $"{key} at SOC {soc} and 25 °C", range);
        }
    }
}
