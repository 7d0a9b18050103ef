using System.IO.Compression;
using BatteryPlatform.Formats.Cyclers;
using BatteryPlatform.Formats.Cyclers.BioLogic;
using BatteryPlatform.Formats.Cyclers.Neware;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>
/// A file as sheets. Its kind is told by its first bytes, and a new kind is a line in <see cref="Open"/>.
/// </summary>
internal sealed class Workbook(string kind, IEnumerable<Sheet> sheets, IDisposable? owned = null) : IDisposable
{
    public string Kind => kind;

    /// <summary>Each must be read before the next is asked for.</summary>
    public IEnumerable<Sheet> Sheets => sheets;

    /// <summary>What the reader of a cycler's own file filled in or left out.</summary>
    public IReadOnlyList<string> Notes { get; private init; } = [];

    public static Workbook Open(Stream stream, bool unpacked = false)
    {
        byte[] head = new byte[16];
        stream.Position = 0;
        ReadOnlySpan<byte> start = head.AsSpan(0, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        stream.Position = 0;
        return start switch
        {
            [] => throw new InputException("the file is empty."),
            [0x1F, 0x8B, ..] when !unpacked =>
                Unpack(new GZipStream(stream, CompressionMode.Decompress, true), stream.Length),
            [(byte)'P', (byte)'K', 3, 4, ..] => OpenZip(stream, unpacked),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => ExcelSheets.Open(stream),
            _ when start.StartsWith("PAR1"u8) => new("Parquet", [ParquetSheet.Open(stream)]),
            _ when start.StartsWith("MATLAB 5.0 MAT"u8) => new("MATLAB", MatFile.Read(stream)),
            _ when start.StartsWith("MATLAB 7.3 MAT"u8) => Hdf5Sheets.Open(stream, isMatlab: true),
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => Hdf5Sheets.Open(stream, isMatlab: false),
            _ when start.StartsWith("BIO-LOGIC MOD"u8) => Of(MprFile.Read(stream)),
            _ when start.StartsWith("NEWARE"u8) => Of(NdaFile.Read(stream)),
            _ when start.IndexOf("Standard Jet"u8) == 4 => throw new InputException(
                "this is an Access database, such as Arbin's .res file. Export it as CSV or Excel from the cycler's "
                + "software."),
            _ => new("text", [DelimitedRows.Sheet(stream)]),
        };
    }

    public void Dispose() => owned?.Dispose();

    private static Workbook Of(CyclerFile file) =>
        new(file.Kind, [ColumnRows.Of(file.Records)]) { Notes = file.Notes };

    private static Workbook OpenZip(Stream stream, bool unpacked)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (zip.Entries.Sum(entry => (double)entry.Length) > TableLimits.MaxUnpacked(stream.Length))
        {
            throw TableLimits.TooLarge();
        }

        if (ExcelSheets.IsWorkbook(stream))
        {
            return ExcelSheets.Open(stream);
        }

        if (NdaxFile.Recognises(zip))
        {
            return Of(NdaxFile.Read(stream));
        }

        // macOS adds a hidden file for each that it packs.
        if (unpacked || zip.Entries.Where(entry => entry.Name is [not '.', ..]).ToList() is not [var only])
        {
            throw new InputException("the archive does not hold exactly one file. Unpack it, and name the table.")
            {
                NothingFound = true,
            };
        }

        return Unpack(only.Open(), stream.Length);
    }

    /// <summary>Unpacks to a temporary file, since a table is read from its top more than once.</summary>
    private static Workbook Unpack(Stream packed, long packedBytes)
    {
        var plain = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16, FileOptions.DeleteOnClose);
        try
        {
            using (packed)
            {
                byte[] buffer = new byte[1 << 20];
                for (int read; (read = packed.Read(buffer)) > 0;)
                {
                    plain.Write(buffer, 0, plain.Position + read <= TableLimits.MaxUnpacked(packedBytes)
                        ? read
                        : throw TableLimits.TooLarge());
                }
            }

            Workbook inner = Open(plain, unpacked: true);
            return new Workbook($"compressed {inner.Kind}", inner.Sheets, plain) { Notes = inner.Notes };
        }
        catch
        {
            plain.Dispose();
            throw;
        }
    }
}
