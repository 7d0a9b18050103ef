namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>Finds a mapping's fields by their dotted paths. A slash is a dot, and case does not count.</summary>
internal static class FieldNames
{
    /// <summary>The path ends with one of the field's names, in which * stands for any one part.</summary>
    public static bool Matches(this MappedField field, string path)
    {
        for (int name = 0; name < field.Names.Count; name++)
        {
            if (EndsWith(path, field.Names[name]))
            {
                return true;
            }
        }

        return false;
    }

    public static bool HasReading(this FieldMapping mapping, string path) =>
        mapping.VoltageV.Matches(path) || mapping.CurrentA.Matches(path) || mapping.TemperatureC.Matches(path);

    private static bool EndsWith(ReadOnlySpan<char> path, ReadOnlySpan<char> name)
    {
        while (true)
        {
            int pathDot = path.LastIndexOfAny('.', '/');
            int nameDot = name.LastIndexOfAny('.', '/');
            ReadOnlySpan<char> wanted = name[(nameDot + 1)..];
            if (wanted is not "*" && !wanted.Equals(path[(pathDot + 1)..], StringComparison.OrdinalIgnoreCase))
            {
                return false;
            }

            if (nameDot < 0 || pathDot < 0)
            {
                return nameDot < 0;
            }

            path = path[..pathDot];
            name = name[..nameDot];
        }
    }
}
