namespace BatteryPlatform.Formats.Sheets;

/// <summary>What a table may be before it is refused. Each is far above real use.</summary>
internal static class TableLimits
{
    public const int MaxRows = 200_000_000;
    public const int MaxLineChars = 4 << 20;
    public const int MaxColumns = 16_384;
    public const int MaxSheets = 100_000;

    /// <summary>Tables with different headers, one under the other.</summary>
    public const int MaxTablesInSheet = 200;
    public const int MaxVariables = 1_000_000;
    public const int MaxNesting = 16;

    /// <summary>A header must come within this many rows.</summary>
    public const int HeadRows = 2000;

    /// <summary>The most that a file may unpack to: 200 times its size and 64 MB, up to 16 GB.</summary>
    public static long MaxUnpacked(long packedBytes) => Math.Min(200 * packedBytes + (64 << 20), 16L << 30);

    public static InputException TooDeep() =>
        new($"the file nests deeper than {MaxNesting} levels, or holds too many variables.");

    public static InputException TooLarge() =>
        new("the file unpacks to over 200 times its size, or to over 16 GB. Unpack it, or export it as CSV.");
}
