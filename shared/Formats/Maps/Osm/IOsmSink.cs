namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>An element's tags. A reader fills one list again for each element.</summary>
internal sealed class Tags : List<(string Key, string Value)>
{
    public string? this[string key]
    {
        get
        {
            for (int index = 0; index < Count; index++)
            {
                if (this[index].Key == key)
                {
                    return this[index].Value;
                }
            }

            return null;
        }
    }
}

internal readonly record struct Member(string Role, bool IsWay, long Id);

/// <summary>Takes a file's elements in two passes: ways and relations, and then nodes.</summary>
internal interface IOsmSink
{
    void Way(long id, ReadOnlySpan<long> nodes, Tags tags);

    void Relation(List<Member> members, Tags tags);

    /// <summary>Latitude and longitude are in units of 1e-7 degrees.</summary>
    void Node(long id, int lat, int lon, Tags tags);
}
