namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Changes one key of a scenario before it is bound, as --set and the first point of a sweep do.</summary>
internal sealed class Overrides(Definitions definitions)
{
    /// <exception cref="InputException">The path leads past the end of a list.</exception>
    public MapNode Apply(MapNode scenario, KeyPath path, Node value)
    {
        // A change to the cell or the vehicle of a scenario that names none starts from the one it would use.
        if (path.Steps is [{ Name: "cell" or "vehicle" } top, _, ..] && scenario[top.Name] is null or { IsNull: true })
        {
            string? standing = top.Name == "vehicle" ? BuiltIns.DefaultVehicle
                : definitions.Vehicle is null ? null : Definitions.VehiclesCell;
            scenario = standing is null
                ? scenario
                : scenario.With(new Entry(top.Name, new ScalarNode(standing, false, value.At), value.At));
        }

        return (MapNode)Replace(scenario, typeof(Scenario), path, 0, value)!;
    }

    private Node? Replace(Node? node, Type type, KeyPath path, int depth, Node value)
    {
        if (depth == path.Steps.Length)
        {
            return value;
        }

        KeyPath.Step step = path.Steps[depth];
        string parent = string.Join('.', path.Steps[..depth].Select(above => above.Name));
        if (step.Key is null)
        {
            List<Node> items = node is ListNode list ? [.. list.Items] : node is null or { IsNull: true } ? [] : [node];
            if (step.Index > items.Count)
            {
                throw new InputException(
                    $"{path.Text} is beyond the {items.Count} items of {parent}, which count from 0.");
            }

            items.Insert(step.Index, Replace(items.ElementAtOrDefault(step.Index), step.Type, path, depth + 1, value)!);
            return new ListNode([.. items.Where((_, index) => index != step.Index + 1)], node?.At ?? value.At);
        }

        Node? whole = node is null ? new MapNode([], value.At)
            : Definitions.Covers(type) ? definitions.Expand(node, type, parent)
            : Binder.Longhand(node, type);
        if (whole is not MapNode map)
        {
            return node;
        }

        // The hash was that of the file before.
        if (type.IsAssignableTo(typeof(FileRef)) && step.Name == "path" && map["path"]?.Flow != value.Flow)
        {
            map = map.Without("sha256");
        }

        Entry? old = map.Entries.FirstOrDefault(entry => entry.Key == step.Name);
        Origin at = depth + 1 == path.Steps.Length ? value.At : old?.At ?? value.At;
        return map.With(new Entry(step.Name, Replace(old?.Value, step.Type, path, depth + 1, value)!, at));
    }
}
