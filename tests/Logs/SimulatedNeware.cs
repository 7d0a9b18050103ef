using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using BatteryPlatform.Formats.Cyclers.Neware;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Builds Neware files from the published layouts, for the versions of which there is no real one.</summary>
/// <remarks>
/// A layout lists its fields in order, as name:bytes or name:f for a float, so it shares no offset with the parsers.
/// A field without a value is filled with a pattern, which shows if it is read by mistake.
/// </remarks>
internal static class SimulatedNeware
{
    public const int PageBytes = 4096;

    private const byte Filler = 0x5A;

    public static byte[] Pack(string layout, Dictionary<string, double> values)
    {
        List<byte> bytes = [];
        foreach (string[] field in layout.Split(' ').Select(field => field.Split(':')))
        {
            if (field[1] == "f")
            {
                bytes.AddRange(BitConverter.GetBytes((float)values[field[0]]));
            }
            else if (values.TryGetValue(field[0], out double value))
            {
                bytes.AddRange(BitConverter.GetBytes((long)Math.Round(value))[..int.Parse(field[1])]);
            }
            else
            {
                bytes.AddRange(Enumerable.Repeat(Filler, int.Parse(field[1])));
            }
        }

        return [.. bytes];
    }

    public static byte[] Nda(int version, int channelRange, IEnumerable<byte[]> records, byte[]? aux = null)
    {
        const int ChannelStart = 2048, MainStart = 2090;
        byte[] main = [.. records.SelectMany(record => record)];
        byte[] header = NdaHeader(version, MainStart);
        Put(header, 16, ChannelStart, MainStart - ChannelStart);
        Put(header, ChannelStart + 26, channelRange);
        Put(header, 64, MainStart, main.Length, MainStart + main.Length, aux?.Length ?? 0);
        return [.. header, .. main, .. aux ?? []];
    }

    /// <summary>A header, the records and a footer, for a place in the file. Its pointers have eight bytes.</summary>
    public static byte[] Bts9Part(int version, int position, IEnumerable<byte[]> records)
    {
        byte[] main = [.. records.SelectMany(record => record)];
        byte[] footer = [.. Enumerable.Repeat((byte)0x55, 200)];
        byte[] header = NdaHeader(version, 1024);
        Put(header, 82, position + header.Length, 0, main.Length, 0);
        Put(header, 242, position + header.Length + main.Length, 0, footer.Length, 0);
        return [.. header, .. main, .. footer];
    }

    public static byte[] NdaHeader(int version, int length)
    {
        byte[] header = new byte[length];
        "NEWARE20240101"u8.CopyTo(header);
        header[14] = (byte)version;
        return header;
    }

    public static byte[] Ndc(int version, int kind, IEnumerable<byte[]> records)
    {
        int pageBytes = version < 5 ? 512 : PageBytes;
        int firstSlot = version < 5 ? 5 : 132;
        List<byte> member = [(byte)kind, 0, (byte)version, .. new byte[pageBytes - 3]];
        int recordBytes = records.FirstOrDefault()?.Length ?? 1;
        foreach (byte[][] slots in records.Chunk((pageBytes - firstSlot - 4) / recordBytes))
        {
            byte[] page = new byte[pageBytes];
            for (int slot = 0; slot < slots.Length; slot++)
            {
                page[4 + slot / 8] |= (byte)(1 << (slot % 8));
                slots[slot].CopyTo(page, firstSlot + slot * recordBytes);
            }

            Put(page, pageBytes - 4, (int)Crc32.HashToUInt32(page.AsSpan(0, pageBytes - 4)));
            member.AddRange(page);
        }

        return [.. member];
    }

    public static byte[] TestInfo(string channels) => Encoding.ASCII.GetBytes(
        $"""<?xml version="1.0" encoding="GB2312"?><root><config><TestInfo>{channels}</TestInfo></config></root>""");

    public static byte[] Zip(Dictionary<string, byte[]> members, CompressionLevel level = CompressionLevel.Fastest)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] bytes) in members)
            {
                using Stream stream = zip.CreateEntry(name, level).Open();
                stream.Write(bytes);
            }
        }

        return packed.ToArray();
    }

    public static Dictionary<string, byte[]> Unzip(byte[] packed)
    {
        using var zip = new ZipArchive(new MemoryStream(packed));
        Dictionary<string, byte[]> members = [];
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            using Stream stream = entry.Open();
            members[entry.FullName] = new byte[entry.Length];
            stream.ReadExactly(members[entry.FullName]);
        }

        return members;
    }

    /// <summary>Writes numbers of four bytes, one after the other.</summary>
    public static void Put(byte[] bytes, int offset, params int[] numbers) =>
        Buffer.BlockCopy(numbers, 0, bytes, offset, 4 * numbers.Length);
}
