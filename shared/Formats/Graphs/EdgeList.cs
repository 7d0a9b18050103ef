using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Graphs;

/// <summary>A table of a graph's edges.</summary>
internal sealed record EdgeList(GraphEdge[] Edges) : ISized
{
    private static readonly Signal Cost = new("cost", Dimension.None, "cost weight");
    private static readonly Signal Time = new("time", Dimension.Time, "time duration t");

    public long Bytes => 150L * Edges.Length;

    /// <summary>The edges that are typed in, and then those of the file.</summary>
    public static GraphEdge[] Of(IInputFiles files, RouteGraph graph) =>
        [.. graph.Edges, .. graph.EdgeFile is { } file
            ? files.Read(file, stream => Read(stream, file), LogReader.Variant(file)).Edges
            : []];

    private static EdgeList Read(Stream stream, TableFile file)
    {
        OrderedDictionary<string, bool> names = [];
        double Number(string name) => name.Length > 0 && (names.TryAdd(name, true, out int index) || index >= 0)
            ? index
            : double.NaN;
        Signal from = new("from", Dimension.None, "from tail source origin") { Words = Number };
        Signal to = new("to", Dimension.None, "to head target destination") { Words = Number };
        ReadTable table = TableReader.Read(
            stream, new TableQuery([from, to, Cost, LogSignals.Power, Time, TripSignals.Distance],
                [Cost, Time, TripSignals.Distance]), file);
        double? Cell(Signal signal, int row) => table[signal]?.Values[row] is { } value && !double.IsNaN(value)
            ? value
            : null;
        string Name(Signal signal, int row) => Cell(signal, row) is { } number
            ? names.GetAt((int)number).Key
            : throw new InputException($"edge {row + 1} has no node under {signal.Key}.");

        GraphEdge[] edges =
            [.. Enumerable.Range(0, table.Columns.Values.First().Values.Length).Select(row => new GraphEdge
        {
            From = Name(from, row),
            To = Name(to, row),
            Cost = Cell(Cost, row),
            PowerW = Cell(LogSignals.Power, row),
            TimeS = Cell(Time, row),
            DistanceM = Cell(TripSignals.Distance, row),
        })];
        return Array.FindIndex(edges, edge => edge.Cost < 0 || edge.TimeS < 0 || edge.DistanceM < 0) is >= 0 and var odd
            ? throw new InputException($"edge {odd + 1} has a cost, time or distance below 0.")
            : new(edges);
    }
}
