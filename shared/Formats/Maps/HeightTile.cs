namespace BatteryPlatform.Formats.Maps;

/// <summary>Heights at evenly spaced posts, north row first. A void is NaN.</summary>
/// <param name="posts">The box from the first post to the last.</param>
/// <param name="columns">The posts in a row.</param>
/// <param name="heights">In metres.</param>
internal sealed class HeightTile(Box posts, int columns, float[] heights) : ISized
{
    private readonly int _rows = heights.Length / columns;

    public long Bytes => 4L * heights.Length;

    public static HeightTile Read(IInputFiles files, FileRef file) =>
        files.Read(file, stream => GeoTiff.Is(stream) ? GeoTiff.Read(stream) : SrtmFile.Read(stream, file.Name));

    /// <summary>A tile reaches half a step beyond its outer posts, so that neighbours leave no gap.</summary>
    public bool Covers(double lat, double lon) =>
        Grid(lat, lon) is var (y, x) && y >= -0.5 && y <= _rows - 0.5 && x >= -0.5 && x <= columns - 0.5;

    /// <summary>
    /// Bilinear between the posts around a place, less voids. NaN if all are void, or it lies outside.
    /// </summary>
    public double HeightM(double lat, double lon)
    {
        if (!Covers(lat, lon))
        {
            return double.NaN;
        }

        (double y, double x) = Grid(lat, lon);
        (y, x) = (Math.Clamp(y, 0, _rows - 1), Math.Clamp(x, 0, columns - 1));
        (int row, int column) = (Math.Min((int)y, _rows - 2), Math.Min((int)x, columns - 2));
        (double sum, double weights) = (0, 0);
        for (int corner = 0; corner < 4; corner++)
        {
            (int r, int c) = (row + corner / 2, column + corner % 2);
            if (heights[r * columns + c] is var height && !float.IsNaN(height))
            {
                double weight = (1 - Math.Abs(y - r)) * (1 - Math.Abs(x - c));
                (sum, weights) = (sum + weight * height, weights + weight);
            }
        }

        return sum / weights;
    }

    /// <summary>The height from the first tile that has one.</summary>
    public static double HeightM(HeightTile[] tiles, double lat, double lon)
    {
        double metres = double.NaN;
        for (int tile = 0; tile < tiles.Length && double.IsNaN(metres); tile++)
        {
            metres = tiles[tile].HeightM(lat, lon);
        }

        return metres;
    }

    private (double Y, double X) Grid(double lat, double lon) =>
        ((posts.North - lat) / (posts.North - posts.South) * (_rows - 1),
            (lon - posts.West) / (posts.East - posts.West) * (columns - 1));
}
