using System.Runtime.InteropServices;
using System.Text;
using BitMiracle.LibTiff.Classic;

namespace BatteryPlatform.Formats.Maps;

/// <summary>Reads heights from a GeoTIFF of one band on a grid of degrees, in strips or tiles.</summary>
internal static class GeoTiff
{
    private const long MaxPosts = 400_000_000;
    private const int PixelScale = 33550, TiePoint = 33922, GeoKeys = 34735, NoData = 42113;
    private const int ModelTypeKey = 1024, RasterTypeKey = 1025, Geographic = 2, PixelIsPoint = 2;

    static GeoTiff() => Tiff.SetErrorHandler(new Quiet());

    public static bool Is(Stream stream)
    {
        byte[] head = new byte[4];
        stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return head is [0x49, 0x49, 42 or 43, 0] or [0x4D, 0x4D, 0, 42 or 43];
    }

    public static HeightTile Read(Stream stream)
    {
        try
        {
            using Tiff tiff = Tiff.ClientOpen("heights", "r", stream, new TiffStream()) ?? throw Damaged();
            return Read(tiff);
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // LibTiff has no exception type of its own.
            throw Damaged();
        }
    }

    private static InputException Damaged() => new("the GeoTIFF is cut off or damaged. Download it again.");

    private static HeightTile Read(Tiff tiff)
    {
        byte[] Raw(int tag) => tiff.GetField((TiffTag)tag) is [.., var value] ? value.GetBytes() : [];
        int Number(TiffTag tag) => tiff.GetFieldDefaulted(tag)[0].ToInt();
        double[] scale = [.. MemoryMarshal.Cast<byte, double>(Raw(PixelScale))];
        double[] tie = [.. MemoryMarshal.Cast<byte, double>(Raw(TiePoint))];
        var keys = MemoryMarshal.Cast<byte,
            ushort>(Raw(GeoKeys)).ToArray().Chunk(4).Skip(1).ToLookup(key => (int)key[0], key => (int)key[3]);
        if (scale is not [> 0, > 0, ..] || tie.Length < 6 || keys[ModelTypeKey].Any(model => model != Geographic)
            || Math.Abs(tie[4]) > 91)
        {
            throw new InputException("the TIFF is not on a grid of degrees. Convert it with gdalwarp -t_srs "
                + "EPSG:4326.");
        }

        (int columns, int rows) = (Number(TiffTag.IMAGEWIDTH), Number(TiffTag.IMAGELENGTH));
        if (Number(TiffTag.SAMPLESPERPIXEL) != 1 || Math.Min(rows, columns) < 2 || (long)rows * columns > MaxPosts)
        {
            throw new InputException($"the TIFF must have one band of heights, and at most {MaxPosts:N0} of them.");
        }

        int bytes = Number(TiffTag.BITSPERSAMPLE) / 8;
        Func<byte[], int, float> decode = ((SampleFormat)Number(TiffTag.SAMPLEFORMAT), bytes) switch
        {
            (SampleFormat.IEEEFP, 4) => BitConverter.ToSingle,
            (SampleFormat.IEEEFP, 8) => (block, at) => (float)BitConverter.ToDouble(block, at),
            (SampleFormat.UINT, 2) => (block, at) => BitConverter.ToUInt16(block, at),
            (_, 2) => (block, at) => BitConverter.ToInt16(block, at),
            (_, 4) => (block, at) => BitConverter.ToInt32(block, at),
            _ => throw new InputException("the TIFF must hold numbers of 16 bits or more, and not a picture."),
        };
        float nothing = float.TryParse(Encoding.ASCII.GetString(Raw(NoData)).TrimEnd('\0'), out float stated)
            ? stated
            : float.NaN;
        float[] heights = Posts(tiff, columns, rows, (block, at) =>
            decode(block, at * bytes) is > -500 and < 9000 and var metres && metres != nothing ? metres : float.NaN);

        double inset = keys[RasterTypeKey].Contains(PixelIsPoint) ? 0 : 0.5;
        (double west, double north) = (tie[3] + (inset - tie[0]) * scale[0], tie[4] - (inset - tie[1]) * scale[1]);
        return new HeightTile(new Box(north - (rows - 1) * scale[1], west, north, west + (columns - 1) * scale[0]),
            columns, heights);
    }

    private static float[] Posts(Tiff tiff, int columns, int rows, Func<byte[], int, float> decode)
    {
        bool tiled = tiff.IsTiled();
        if (!tiled && tiff.GetField(TiffTag.ROWSPERSTRIP) is null)
        {
            // LibTiff divides by its own default for this.
            tiff.SetField(TiffTag.ROWSPERSTRIP, rows);
        }

        byte[] block = new byte[tiled ? tiff.TileSize() : tiff.StripSize()];
        int wide = tiled ? tiff.GetField(TiffTag.TILEWIDTH)[0].ToInt() : columns;
        int high = block.Length / (tiled ? tiff.TileRowSize() : tiff.ScanlineSize());
        float[] heights = new float[rows * columns];
        for (int top = 0, number = 0; top < rows; top += high)
        {
            for (int left = 0; left < columns; left += wide, number++)
            {
                _ = (tiled
                    ? tiff.ReadEncodedTile(number, block, 0, -1)
                    : tiff.ReadEncodedStrip(number, block, 0, -1)) > 0 ? 0 : throw Damaged();
                for (int post = 0; post < wide * Math.Min(high, rows - top); post++)
                {
                    if (left + post % wide < columns)
                    {
                        heights[(top + post / wide) * columns + left + post % wide] = decode(block, post);
                    }
                }
            }
        }

        return heights;
    }

    /// <summary>LibTiff would print a warning for each of GeoTIFF's tags.</summary>
    private sealed class Quiet : TiffErrorHandler
    {
        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
        }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
        }
    }
}
