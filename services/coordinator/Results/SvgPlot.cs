using System.Net;
using System.Text;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Plain plots as inline SVG.</summary>
internal static class SvgPlot
{
    private const int Left = 58, Top = 22, Width = 300, Height = 170;

    public static string Draw(Column x, Column y, bool joined)
    {
        (Scale across, Scale up) = (Scale.Of(x.Numbers!), Scale.Of(y.Numbers!));
        StringBuilder svg = Frame(x, y, across, up);
        return (joined ? Line(svg, x, y, across, up) : Dots(svg, x.Numbers!, y.Numbers!, across, up, 2)) + "</svg>";
    }

    public static string Compare(Column x, Column y, Column other)
    {
        (Scale across, Scale up) = (Scale.Of(x.Numbers!), Scale.Of([.. y.Numbers!, .. other.Numbers!]));
        return Line(Line(Frame(x, y, across, up), x, y, across, up), x, other, across, up) + "</svg>";
    }

    /// <summary>A path with its stops, with a metre as long across as it is up.</summary>
    public static string Map(Column lon, Column lat, double[] stopLon, double[] stopLat)
    {
        (Scale across, Scale up) = (Scale.Of(lon.Numbers!), Scale.Of(lat.Numbers!));
        double aspect = Width / (Height * double.CosPi(up.Low / 180));
        double span = 1.1 * Math.Max(up.Span, across.Span / aspect);
        (across, up) = (across.Widen(span * aspect), up.Widen(span));
        return Dots(Line(Frame(lon, lat, across, up), lon, lat, across, up), stopLon, stopLat, across, up, 4)
            + "</svg>";
    }

    private static StringBuilder Frame(Column x, Column y, Scale across, Scale up)
    {
        StringBuilder svg = new StringBuilder("<svg viewBox='0 0 380 232' role='img'>")
            .Append($"<text x='{Left}' y='12' font-weight='bold'>{WebUtility.HtmlEncode(y.Name)}</text>")
            .Append(
                $"<text x='{Left + Width / 2}' y='226' text-anchor='middle'>{WebUtility.HtmlEncode(x.Name)}</text>");
        foreach (double tick in up.Ticks())
        {
            svg.Append($"<line x1='{Left}' x2='{Left + Width}' y1='{Y(tick, up):F1}' y2='{Y(tick, up):F1}'/>")
                .Append($"<text x='{Left - 5}' y='{Y(tick, up) + 4:F1}' text-anchor='end'>{tick:G7}</text>");
        }

        foreach (double tick in across.Ticks())
        {
            svg.Append($"<text x='{X(tick, across):F1}' y='{Top + Height + 16}' text-anchor='middle'>{tick:G7}</text>");
        }

        return svg;
    }

    /// <summary>A long series is drawn by the lowest and highest of each few rows, so that no peak is lost.</summary>
    private static StringBuilder Line(StringBuilder svg, Column x, Column y, Scale across, Scale up)
    {
        int[] rows =
            [.. Enumerable.Range(0, x.Numbers!.Length).Where(row => double.IsFinite(x.Number(row) + y.Number(row)))];
        IEnumerable<int> drawn = rows.Chunk(rows.Length / 1000 + 1)
            .SelectMany(few => new[] { few.MinBy(y.Number), few.MaxBy(y.Number) }.Distinct().Order());
        return svg.Append("<polyline points='")
            .AppendJoin(' ', drawn.Select(row => $"{X(x.Number(row), across):F1},{Y(y.Number(row), up):F1}"))
            .Append("'/>");
    }

    private static StringBuilder Dots(StringBuilder svg, double[] x, double[] y, Scale across, Scale up, int radius) =>
        svg.AppendJoin("", x.Zip(y).Where(dot => double.IsFinite(dot.First + dot.Second))
            .Select(dot => $"<circle cx='{X(dot.First, across):F1}' cy='{Y(dot.Second, up):F1}' r='{radius}'/>"));

    private static double X(double value, Scale scale) => Left + Width * (value - scale.Low) / scale.Span;

    private static double Y(double value, Scale scale) => Top + Height * (1 - (value - scale.Low) / scale.Span);

    private readonly record struct Scale(double Low, double Span)
    {
        public static Scale Of(double[] values)
        {
            double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
            var scale = new Scale(finite.Min(), finite.Max() - finite.Min());
            return scale.Span > 1e-6 * Math.Abs(scale.Low)
                ? scale
                : scale.Widen(Math.Max(Math.Abs(scale.Low) / 10, 1e-3));
        }

        public Scale Widen(double span) => new(Low - (span - Span) / 2, span);

        public IEnumerable<double> Ticks()
        {
            double decade = Math.Pow(10, Math.Floor(Math.Log10(Span / 2.5)));
            double step = decade * (Span / decade > 12.5 ? 5 : Span / decade > 5 ? 2 : 1);
            for (double count = Math.Ceiling(Low / step); count * step <= Low + Span; count++)
            {
                yield return count * step + 0.0;
            }
        }
    }
}
