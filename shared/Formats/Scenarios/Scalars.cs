using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Text.Json;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>
/// Reads numbers, choices and flags. A mistake is an <see cref="InputException"/> that names the key.
/// </summary>
internal static class Scalars
{
    public static bool Covers(Type type) => type.IsPrimitive || type.IsEnum || type == typeof(string);

    public static bool IsNumeric(Type type) => type == typeof(double) || type == typeof(int) || type == typeof(long);

    public static bool TryNumber(Node node, out double number)
    {
        number = 0;
        return node is ScalarNode scalar
            && double.TryParse(scalar.Text.Replace('−', '-').Replace("_", ""), NumberStyles.Float, null, out number)
            && double.IsFinite(number);
    }

    public static object Read(Node node, Type type, string key, RangeAttribute? range)
    {
        if (IsNumeric(type))
        {
            return type == typeof(long) && long.TryParse(node.Flow, out long exact)
                ? exact
                : Convert(Number(node, key, range), type, key);
        }

        string typed = Findings.Shorten(node.Flow);
        if (node is not ScalarNode { Text: var text })
        {
            throw new InputException(
                $"{key} is {typed}, but it takes one value. To try several, put the key under sweep.");
        }

        if (type == typeof(bool))
        {
            return text.ToLowerInvariant() switch
            {
                "true" or "yes" or "on" => true,
                "false" or "no" or "off" => false,
                _ => throw new InputException($"{key} is {typed}, but it must be true or false."),
            };
        }

        if (!type.IsEnum)
        {
            return text.Contains('\0') ? throw new InputException($"{key} holds a null character. Remove it.") : text;
        }

        string[] names = Enum.GetNames(type);
        string plain = text.Replace("-", "").Replace("_", "");
        return Array.Find(names, name => name.Equals(plain, StringComparison.OrdinalIgnoreCase)) is { } choice
            ? Enum.Parse(type, choice)
            : throw new InputException($"{key} is {typed}, but it must be "
                + $"{string.Join(" or ", names.Select(JsonNamingPolicy.KebabCaseLower.ConvertName))}.");
    }

    public static double Number(Node node, string key, RangeAttribute? range)
    {
        if (TryNumber(node, out double number))
        {
            Check(number, key, range);
            return number;
        }

        string hint = node switch
        {
            ListNode => "To try several, put the key under sweep.",
            ScalarNode { Text: var text } when text.Contains(',') => "Write a decimal point, and no separators.",
            ScalarNode { Text: [.., '%'] } => "Write a fraction, such as 0.8 for 80 %.",
            _ => "Leave out any unit: it is part of the key's name.",
        };
        throw new InputException(
            $"{key} is {Findings.Shorten(node.IsNull ? "empty" : node.Flow)}, but it must be a number. {hint}");
    }

    /// <summary>A number as the key's type.</summary>
    public static object Convert(double number, Type type, string key)
    {
        if (type == typeof(double))
        {
            return number;
        }

        if (type == typeof(CellParameter) || type == typeof(string))
        {
            return type == typeof(string) ? $"{number}" : CellParameter.Constant(number);
        }

        return double.IsInteger(number) && Math.Abs(number) <= (type == typeof(int) ? int.MaxValue : 1L << 53)
            ? System.Convert.ChangeType(number, type)
            : throw new InputException($"{key} is {number}, but it must be a whole number.");
    }

    public static void Check(double number, string key, RangeAttribute? range)
    {
        (double least, double most) = range is null
            ? (double.MinValue, double.MaxValue)
            : (System.Convert.ToDouble(range.Minimum), System.Convert.ToDouble(range.Maximum));
        if (number <= most && (range?.MinimumIsExclusive == true ? number > least : number >= least))
        {
            return;
        }

        string rule = (least, most) switch
        {
            (0, 1) => "is a fraction from 0 to 1",
            (_, < int.MaxValue) when range!.MinimumIsExclusive => $"must be above {least} and at most {most}",
            (_, < int.MaxValue) => $"must be from {least} to {most}",
            _ => range!.MinimumIsExclusive ? $"must be above {least}" : $"must be {least} or more",
        };
        string hint = most <= 1 && least >= 0 && number > 1
            && number / 100 <= most ? $" Did you mean {number / 100:G12}?"
            : range is CelsiusAttribute && number is > 200 and < 400 ? $" Did you mean {number - 273.15:G6} °C?"
            : "";
        throw new InputException($"{key} is {number}, but it {rule}.{hint}");
    }
}
