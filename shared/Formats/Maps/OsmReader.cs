using System.Buffers.Binary;
using System.IO.Compression;
using OsmSharp;
using OsmSharp.Streams;

namespace BatteryPlatform.Formats.Maps;

/// <summary>Reads roads and chargers from .osm.pbf, .osm or .osm.gz, in any order and with nodes missing.</summary>
internal static class OsmReader
{
    public static RoadMap Read(IInputFiles files, FileRef file) => files.Read(file, Read);

    private static RoadMap Read(Stream stream)
    {
        try
        {
            return ReadTwice(stream);
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            // OsmSharp and its parsers have no exception type in common.
            throw Damaged();
        }
    }

    private static InputException Damaged() =>
        new("the file is cut off or damaged, or is not .osm.pbf, .osm or .osm.gz. Download it again.");

    /// <summary>Ways come first, so that only their own nodes need memory.</summary>
    private static RoadMap ReadTwice(Stream stream)
    {
        List<(long[] Nodes, RoadPiece Road)> roads = [];
        List<(long Node, double? PowerKw)> chargers = [];
        foreach (OsmGeo element in Elements(stream).Where(element => element.Tags is { Count: > 0 }))
        {
            string? Tag(string key) => element.Tags.TryGetValue(key, out string value) ? value : null;
            if (element is Way { Nodes.Length: > 1 } way && OsmTags.Road(Tag) is { } road)
            {
                roads.Add((way.Nodes, road));
            }
            else if (element is Node or Way { Nodes.Length: > 0 } && OsmTags.IsPublicCharger(Tag))
            {
                double? kilowatts = OsmTags.ChargerKw(element.Tags.Select(tag => (tag.Key, tag.Value)));
                chargers.Add(((element as Way)?.Nodes[0] ?? element.Id!.Value, kilowatts));
            }
        }

        HashSet<long> wanted = [.. roads.SelectMany(road => road.Nodes), .. chargers.Select(charger => charger.Node)];
        Dictionary<long, int> numbers = [];
        (List<double> lat, List<double> lon) = ([], []);
        foreach (Node node in Elements(stream).OfType<Node>())
        {
            if (node is { Id: { } id, Latitude: { } north, Longitude: { } east } && wanted.Remove(id))
            {
                numbers[id] = lat.Count;
                lat.Add(north);
                lon.Add(east);
            }
        }

        RoadPiece[] pieces = [.. roads.SelectMany(way => way.Nodes.Zip(way.Nodes.Skip(1))
            .Where(pair =>
                pair.First != pair.Second && numbers.ContainsKey(pair.First) && numbers.ContainsKey(pair.Second))
            .Select(pair => way.Road with { From = numbers[pair.First], To = numbers[pair.Second] }))];
        return pieces.Length == 0
            ? throw new InputException(
                "the map has no road that a car may use. Check that it is whole, and holds ways.")
            : new RoadMap([.. lat], [.. lon], pieces, [.. chargers
                .Where(charger => numbers.ContainsKey(charger.Node))
                .Select(
                    charger => new Charger(lat[numbers[charger.Node]], lon[numbers[charger.Node]], charger.PowerKw))]);
    }

    private static OsmStreamSource Elements(Stream stream)
    {
        stream.Position = 0;
        int first = stream.ReadByte();
        if (first == 0)
        {
            CheckBlocks(stream);
        }

        stream.Position = 0;
        return first == 0
            ? new PBFOsmStreamSource(stream)
            : new XmlOsmStreamSource(first == 0x1F ? new GZipStream(stream, CompressionMode.Decompress, true) : stream);
    }

    /// <summary>Walks a PBF file's blocks, because OsmSharp may take one that is cut off for the end.</summary>
    private static void CheckBlocks(Stream stream)
    {
        Span<byte> length = stackalloc byte[4];
        for (stream.Position = 0; stream.Position < stream.Length;)
        {
            stream.ReadExactly(length);
            uint headerBytes = BinaryPrimitives.ReadUInt32BigEndian(length);
            byte[] header = headerBytes <= 1 << 16 ? new byte[headerBytes] : throw Damaged();
            stream.ReadExactly(header);
            int blockBytes = ProtoBuf.Serializer.Deserialize<OsmSharp.IO.PBF.BlobHeader>(header.AsSpan()).datasize;
            stream.Position += blockBytes > 0 && blockBytes <= stream.Length - stream.Position
                ? blockBytes
                : throw Damaged();
        }
    }
}
