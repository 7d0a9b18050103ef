using BatteryPlatform.Formats.Maps.Osm;

namespace BatteryPlatform.Formats.Maps;

/// <summary>Reads roads and chargers from .osm.pbf, .osm or .osm.gz, in any order and with nodes missing.</summary>
internal static class OsmReader
{
    public static RoadMap Read(IInputFiles files, FileRef file) => files.Cached(
        $"{file.Sha256}",
        () => files.Stored($"roads {file.Sha256}", () => files.Parse(file, Read), (map, stream) => map.Write(stream),
            RoadMap.Read));

    public static RoadMap Read(Stream stream)
    {
        var builder = new RoadMapBuilder();
        int first = stream.ReadByte();
        stream.Position = 0;
        try
        {
            if (first == 0)
            {
                new PbfReader(builder).Read(stream);
            }
            else
            {
                new OsmXmlReader(builder).Read(stream, zipped: first == 0x1F);
            }
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or System.Xml.XmlException
            or FormatException or OverflowException or ArgumentException or IndexOutOfRangeException)
        {
            throw new InputException("the file is cut off or damaged, or is not .osm.pbf, .osm or .osm.gz. Download "
                + "it again.");
        }

        return builder.Build();
    }
}
