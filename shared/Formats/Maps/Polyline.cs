using System.Text;

namespace BatteryPlatform.Formats.Maps;

/// <summary>Google's encoded polyline: steps in latitude and longitude, in groups of five bits.</summary>
internal static class Polyline
{
    public static string Encode(IEnumerable<(double Lat, double Lon)> line)
    {
        var text = new StringBuilder();
        long[] last = [0, 0];
        foreach ((int index, double degrees) in line.SelectMany(place => new[] { place.Lat, place.Lon }).Index())
        {
            long step = (long)Math.Round(degrees * 1e5) - last[index % 2];
            last[index % 2] += step;
            for (step = step < 0 ? ~(step << 1) : step << 1; step >= 32; step >>= 5)
            {
                text.Append((char)(95 + (step & 31)));
            }

            text.Append((char)(63 + step));
        }

        return text.ToString();
    }

    /// <param name="text">The line.</param>
    /// <param name="decimals">5, or 6 for Valhalla.</param>
    public static List<(double Lat, double Lon)> Decode(string text, int decimals)
    {
        List<long> sums = [];
        (long bits, int shift) = (0, 0);
        foreach (char letter in text)
        {
            bits |= letter is >= '?' and <= '~' && shift < 40 ? (long)((letter - 63) & 31) << shift : throw Damaged();
            shift += 5;
            if (letter < 95)
            {
                sums.Add((sums.Count < 2 ? 0 : sums[^2]) + ((bits >> 1) ^ -(bits & 1)));
                (bits, shift) = (0, 0);
            }
        }

        double scale = double.Exp10(decimals);
        return shift == 0 && sums.Count % 2 == 0
            ? [.. sums.Chunk(2).Select(pair => (pair[0] / scale, pair[1] / scale))]
            : throw Damaged();
    }

    private static InputException Damaged() => new("the encoded polyline is cut off or damaged.");
}
