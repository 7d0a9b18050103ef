using System.Text;

namespace BatteryPlatform.Tests.Logs;

/// <summary>A .mpr file that is written from the published layout, for versions of which there is no sample.</summary>
/// <param name="Version">The data module's version.</param>
/// <param name="ColumnIds">The columns that the file lists.</param>
/// <param name="Rows">The bytes of each row.</param>
internal sealed record SimulatedMpr(int Version, int[] ColumnIds, byte[][] Rows)
{
    /// <summary>The date of every module.</summary>
    public string Date { get; init; } = "03/02/21";

    /// <summary>The log module's contents, or null for a test that is still running.</summary>
    public byte[]? Log { get; init; }

    private bool HasLongHeaders => Version >= 10;

    /// <summary>The values side by side, each as wide as its type.</summary>
    public static byte[] Row(params object[] values) => [.. values.SelectMany(value => value switch
    {
        byte number => [number],
        ushort number => BitConverter.GetBytes(number),
        uint number => BitConverter.GetBytes(number),
        float number => BitConverter.GetBytes(number),
        _ => BitConverter.GetBytes((double)value),
    })];

    public byte[] ToBytes()
    {
        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        writer.Write(Encoding.ASCII.GetBytes("BIO-LOGIC MODULAR FILE\u001a".PadRight(48)));
        writer.Write(0);
        WriteModule(writer, "VMP Set", new byte[40]);
        WriteModule(writer, "VMP data", Data());
        if (Log is not null)
        {
            WriteModule(writer, "VMP LOG", Log);
        }

        return file.ToArray();
    }

    private byte[] Data()
    {
        List<byte> data = [.. BitConverter.GetBytes(Rows.Length), (byte)ColumnIds.Length];
        if (HasLongHeaders)
        {
            data.Add(0);
        }

        foreach (int id in ColumnIds)
        {
            data.AddRange(Version == 0 ? Row((byte)id) : Row((ushort)id));
        }

        int rowsOffset = Version switch
        {
            0 => 100,
            2 => 405,
            3 => 406,
            _ => 1007,
        };
        return [.. data, .. new byte[rowsOffset - data.Count], .. Rows.SelectMany(row => row)];
    }

    private void WriteModule(BinaryWriter writer, string name, byte[] contents)
    {
        writer.Write(Encoding.ASCII.GetBytes($"MODULE{name,-10}{name,-25}"));
        int[] numbers = HasLongHeaders ? [-1, contents.Length, 0, Version] : [contents.Length, Version];
        foreach (int number in numbers)
        {
            writer.Write(number);
        }

        writer.Write(Encoding.ASCII.GetBytes(Date));
        writer.Write(contents);
    }
}
