using System.Text;
using System.Text.Json;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>The named tables that one computation gives.</summary>
internal sealed class StageOutputs : Dictionary<string, Table>, ISized
{
    public Table Series => this[StageTables.Series];

    /// <summary>The cell that a fit gives.</summary>
    public Cell? Cell
    {
        get => field ??= TryGetValue(StageTables.FittedCell, out Table? stored)
            ? JsonSerializer.Deserialize<Cell>(stored.Columns[0].Text(0)!, ContractJson.Options)
            : null;
        set => this[StageTables.FittedCell] =
            new Table(1, [Column.OfText("json", [JsonSerializer.Serialize(field = value, ContractJson.Options)])]);
    }

    public long Bytes => Values.Sum(table => table.Bytes);

    public static StageOutputs Read(Stream stream)
    {
        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        var outputs = new StageOutputs();
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            outputs.Add(reader.ReadString(), TableCodec.Read(reader));
        }

        return outputs;
    }

    /// <param name="writer">The target.</param>
    /// <param name="dropped">The columns of the series that are written empty.</param>
    public void Write(BinaryWriter writer, IReadOnlyList<string> dropped)
    {
        writer.Write(Count);
        foreach ((string name, Table table) in this)
        {
            writer.Write(name);
            Column[] kept = [.. table.Columns.Select(column =>
                name == StageTables.Series && dropped.Contains(column.Name) ? column with { Numbers = null } : column)];
            TableCodec.Write(writer, new Table(table.Rows, kept));
        }
    }
}
