using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Maps;

/// <summary>An SRTM tile: one degree square of heights, north row first, named after its south-west corner.</summary>
internal static partial class SrtmFile
{
    private const short Void = short.MinValue;
    private const int MaxSide = 3601;

    public static string NameFor(double lat, double lon) =>
        $"{(lat < 0 ? 'S' : 'N')}{Math.Abs(Math.Floor(lat)):00}"
        + $"{(lon < 0 ? 'W' : 'E')}{Math.Abs(Math.Floor(lon)):000}.hgt";

    public static HeightTile Read(Stream stream, string name)
    {
        bool zipped = stream.ReadByte() == 'P' && stream.ReadByte() == 'K';
        stream.Position = 0;
        if (!zipped)
        {
            return Read(stream, stream.Length, name);
        }

        try
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            ZipArchiveEntry entry =
                zip.Entries.FirstOrDefault(entry => entry.Name.EndsWith(".hgt", StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException("the archive holds no .hgt file.");
            using Stream unzipped = entry.Open();
            return Read(unzipped, entry.Length, Corner().IsMatch(entry.Name) ? entry.Name : name);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw new InputException("the archive is cut off or damaged. Download it again.");
        }
    }

    private static HeightTile Read(Stream stream, long bytes, string name)
    {
        Match corner = Corner().Match(name);
        int side = (int)Math.Sqrt(bytes / 2);
        if (!corner.Success)
        {
            throw new InputException("a tile's name must give its south-west corner, as in N42E001.hgt. Rename it.");
        }

        if (2L * side * side != bytes || side is < 2 or > MaxSide)
        {
            throw new InputException(
                $"{bytes:N0} bytes are not a square of heights, so the tile is cut off or is not SRTM.");
        }

        short[] heights = new short[side * side];
        stream.ReadExactly(MemoryMarshal.AsBytes(heights.AsSpan()));
        BinaryPrimitives.ReverseEndianness(heights, heights);
        int Degrees(int group, string negative) => int.Parse(corner.Groups[group + 1].Value)
            * (corner.Groups[group].Value.Equals(negative, StringComparison.OrdinalIgnoreCase) ? -1 : 1);
        (int south, int west) = (Degrees(1, "S"), Degrees(3, "W"));
        return new HeightTile(
            new Box(south, west, south + 1, west + 1), side,
                Array.ConvertAll(heights, metres => metres == Void ? float.NaN : metres));
    }

    [GeneratedRegex("([NS])([0-9]{2})([EW])([0-9]{3})", RegexOptions.IgnoreCase)]
    private static partial Regex Corner();
}
