using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Runtime.CompilerServices;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>A path to one value of a scenario, such as drive.traffic or cell.rc.0.r_ohm.</summary>
internal sealed class KeyPath
{
    private KeyPath(List<Step> steps)
    {
        Steps = [.. steps];
        Text = string.Join('.', steps.Select(step => step.Name));
        Range = steps.LastOrDefault(step => step.Key is not null)?.Key!.Range;
    }

    public Step[] Steps { get; }

    public string Text { get; }

    public Type Type => Steps[^1].Type;

    public RangeAttribute? Range { get; }

    /// <exception cref="InputException">There is no such key.</exception>
    public static KeyPath Parse(string text)
    {
        List<Step> steps = [];
        Type type = typeof(Scenario);
        foreach (string name in text.Replace('[', '.').Replace("]", "").Split('.', StringSplitOptions.TrimEntries))
        {
            string parent = string.Join('.', steps.Select(step => step.Name));
            if (Key.ListItem(type) is { } item)
            {
                steps.Add(int.TryParse(name, out int index) && index >= 0
                    ? new Step(name, item, null, index)
                    : throw new InputException($"{parent} is a list. Name an item by its number, as in {parent}.0."));
            }
            else if (!Key.IsRecord(type) || type == typeof(CellParameter))
            {
                throw new InputException($"{parent} has no keys that can be set one by one. Give {parent} as a whole.");
            }
            else
            {
                steps.Add(Key.Of(type).TryGetValue(name, out Key? key)
                    ? new Step(name, key.Type, key, -1)
                    : throw new InputException(Binder.Unknown(parent, name, type)));
            }

            type = steps[^1].Type;
        }

        return new KeyPath(steps);
    }

    /// <summary>A copy of the scenario with this value changed. Everything off the path is shared.</summary>
    public Scenario Set(Scenario scenario, object? value) => (Scenario)Replace(
        scenario.Cell is null && Steps is [{ Name: "cell" }, _, ..]
            ? scenario with { Cell = scenario.Vehicle?.Cell }
            : scenario,
        0,
        value)!;

    /// <returns>Null if the scenario has no such value.</returns>
    public object? Get(Scenario? scenario) => Steps.Aggregate((object?)scenario, (owner, step) =>
        owner is null ? null : step.Key is { } key
            ? key.Get(owner)
            : ((IList)owner).Cast<object>().ElementAtOrDefault(step.Index));

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "MemberwiseClone")]
    private static extern object Copy(object original);

    private object? Replace(object? owner, int depth, object? value)
    {
        if (depth == Steps.Length)
        {
            return value;
        }

        Step step = Steps[depth];
        if (owner is null && step.Key is not null
            && !Key.Of(Steps[depth - 1].Type).Values.Any(key => key.IsRequired && key != step.Key))
        {
            owner = Activator.CreateInstance(Steps[depth - 1].Type);
        }

        if (owner is null || (step.Key is null && step.Index >= ((IList)owner).Count))
        {
            throw PointException.Failed(
                $"The sweep sets {Text}, but the scenario has no such key at some of its points.");
        }

        if (step.Key is null)
        {
            var items = Array.CreateInstance(step.Type, ((IList)owner).Count);
            ((IList)owner).CopyTo(items, 0);
            items.SetValue(Replace(items.GetValue(step.Index), depth + 1, value), step.Index);
            return items;
        }

        object copy = Copy(owner);
        step.Key.Set(copy, depth + 1 == Steps.Length ? value : Replace(step.Key.Get(owner), depth + 1, value));
        return copy;
    }

    /// <summary>A key of a record, or else an index into a list.</summary>
    internal sealed record Step(string Name, Type Type, Key? Key, int Index);
}
