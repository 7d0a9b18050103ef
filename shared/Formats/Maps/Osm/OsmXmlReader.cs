using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Xml;
using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>Reads .osm and .osm.gz in one pass. The nodes wait in memory until the ways have been seen.</summary>
internal sealed class OsmXmlReader(IOsmSink sink)
{
    private static readonly Tags None = [];

    private readonly List<(long Id, int Lat, int Lon, Tags Tags)> _waiting = [];
    private readonly List<long> _nodes = [];
    private readonly List<Member> _members = [];
    private Tags _tags = [];
    private (string Kind, long Id, int Lat, int Lon)? _open;

    public void Read(Stream stream, bool zipped)
    {
        var limits = new XmlReaderSettings
        {
            IgnoreWhitespace = true,
            MaxCharactersInDocument = zipped ? (long)TableLimits.MaxUnpacked(stream.Length) : 0,
        };
        using var xml = XmlReader.Create(zipped ? new GZipStream(stream, CompressionMode.Decompress, true) : stream,
            limits);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element)
            {
                Take(xml);
            }
        }

        Close();
        foreach ((long id, int lat, int lon, Tags tags) in _waiting)
        {
            sink.Node(id, lat, lon, tags);
        }
    }

    private static int Degrees(string? text) => text is null ? 0 : checked((int)Math.Round(double.Parse(text) * 1e7));

    private void Take(XmlReader xml)
    {
        switch (xml.LocalName)
        {
            case "nd":
                _nodes.Add(long.Parse(xml["ref"]!));
                break;
            case "tag":
                _tags.Add((xml["k"] ?? "", xml["v"] ?? ""));
                break;
            case "member":
                _members.Add(new Member(xml["role"] ?? "", xml["type"] == "way", long.Parse(xml["ref"]!)));
                break;
            case "node" or "way" or "relation":
                Close();

                // An editor keeps what was deleted in its file.
                bool gone = xml["action"] == "delete" || xml["visible"] == "false"
                    || (xml.LocalName == "node" && xml["lat"] is null);
                _open = gone ? null : (xml.LocalName, long.Parse(xml["id"]!), Degrees(xml["lat"]), Degrees(xml["lon"]));
                break;
            case "remark":
                throw new InputException("the server that made it says that it is incomplete. Ask for a smaller area.");
        }
    }

    private void Close()
    {
        switch (_open)
        {
            case ("node", var id, var lat, var lon):
                _waiting.Add((id, lat, lon, _tags.Count == 0 ? None : _tags));
                _tags = _tags.Count == 0 ? _tags : [];
                break;
            case ("way", var id, _, _):
                sink.Way(id, CollectionsMarshal.AsSpan(_nodes), _tags);
                break;
            case not null:
                sink.Relation(_members, _tags);
                break;
        }

        _tags.Clear();
        _nodes.Clear();
        _members.Clear();
    }
}
