using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Drives;

/// <summary>The time that a drive has taken by each distance, from a table of its segments.</summary>
internal sealed record SegmentTimes(double[] DistanceM, double[] TimeS) : ISized
{
    private static readonly Signal End = new("distance", Dimension.Length, "distance end to enddistance");
    private static readonly Signal Length = new("length", Dimension.Length, "length segmentlength");
    private static readonly Signal Duration = new("duration", Dimension.Time, "duration traveltime time");

    public long Bytes => 16L * TimeS.Length;

    public static SegmentTimes Read(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Read(stream, file), LogReader.Variant(file));

    private static SegmentTimes Read(Stream stream, TableFile file)
    {
        ReadTable table = TableReader.Read(stream, new TableQuery([End, Length, Duration], [Length, End], [Duration]),
            file);
        (List<double> ends, List<double> times) = ([0], [0]);
        foreach ((double metres, double seconds) in table[table.Layout.Needed[0]]!.Values.Zip(table[Duration]!.Values))
        {
            ends.Add(metres + (table.Layout.Needed[0] == Length ? ends[^1] : 0));
            times.Add(times[^1] + seconds);
            _ = ends[^1] > ends[^2] && seconds > 0 ? 0 : throw new InputException(
                $"segment {ends.Count - 1} must end beyond the one before, and take some time. Head lengths as "
                    + $"length_m.");
        }

        return new([.. ends], [.. times]);
    }
}
