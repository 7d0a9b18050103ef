using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Graphs;

/// <summary>A benchmark problem from a file.</summary>
internal abstract record Instance : ISized
{
    public abstract long Bytes { get; }

    public static Instance Read(IInputFiles files, FileRef file) => files.Read(file, Read);

    public static Instance Read(Stream stream)
    {
        using StreamReader reader = TextEncodings.Open(stream);
        string text = stream.Length <= 1 << 28
            ? reader.ReadToEnd().TrimStart()
            : throw new InputException("an instance may have at most 256 MB.");
        return text is ['{' or '<', ..] ? ChargingInstance.Parse(text) : ResourceInstance.Parse(text);
    }
}

/// <summary>OR-Library's resource-constrained shortest path, from the first vertex to the last.</summary>
/// <param name="Vertices">Their number.</param>
/// <param name="Lower">The least use of each resource.</param>
/// <param name="Upper">The greatest.</param>
/// <param name="AtStart">What the first vertex uses.</param>
/// <param name="Tails">For each arc, counting from 0.</param>
/// <param name="Heads">For each arc.</param>
/// <param name="Amounts">For each arc, its cost and then what it and its head use of each resource.</param>
internal sealed record ResourceInstance(
    int Vertices, double[] Lower, double[] Upper, double[] AtStart, int[] Tails, int[] Heads, double[] Amounts)
        : Instance
{
    public override long Bytes => 16L * Amounts.Length;

    public static ResourceInstance Parse(string text)
    {
        double[] numbers = Array.ConvertAll(text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), word =>
            double.TryParse(word, out double number) && number is >= 0 and < 1e15
                ? number
                : throw new InputException($"{Findings.Shorten(word)} is not a number of 0 or more, so this is "
                + $"neither an OR-Library nor a frvcpy file."));
        if (numbers is not [>= 1 and <= 1e7 and var n, var m, <= 1000 and var k, ..]
            || numbers.Length != 3 + (2 + n) * k + m * (3 + k))
        {
            throw new InputException("it has not as many numbers as its first three call for, so it is cut off or is "
                + "not an OR-Library file.");
        }

        (int vertices, int resources) = ((int)n, (int)k);
        double[] Row(int row) => numbers[(3 + row * resources)..(3 + (row + 1) * resources)];
        double[][] rows = [.. numbers.Skip(3 + (2 + vertices) * resources).Chunk(3 + resources)];
        int Vertex(double number) => double.IsInteger(number) && number >= 1 && number <= vertices
            ? (int)number - 1
            : throw new InputException($"an arc names the vertex {number}, but they count from 1 to {vertices}.");
        return new(
            vertices, Row(0), Row(1), Row(2), [.. rows.Select(arc => Vertex(arc[0]))],
                [.. rows.Select(arc => Vertex(arc[1]))],
            [.. rows.SelectMany(arc =>
                Row(2 + Vertex(arc[1])).Select((used, resource) => used + arc[3 + resource]).Prepend(arc[2]))]);
    }
}
