namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>
/// Turns restriction relations into runs of directed edges. One that is broken or ambiguous is left out.
/// </summary>
internal sealed class TurnResolver
{
    private readonly List<(Member[] Members, bool Only)> _relations = [];
    private readonly Dictionary<long, SortedList<int, int>> _edgesOfWay = [];

    public void Add(List<Member> members, Tags tags)
    {
        if (RoadTags.Restriction(tags) is { } only)
        {
            _relations.Add(([.. members], only));
            members.Where(member => member.IsWay).ToList().ForEach(way => _edgesOfWay.TryAdd(way.Id, []));
        }
    }

    public void Note(long way, int position, int edge) => _edgesOfWay.GetValueOrDefault(way)?.Add(position, edge);

    public Turn[] Resolve(RoadEdge[] edges, Func<long, int> junctionOf)
    {
        int Tail(int directed) => edges[directed / 2].Tail(directed);
        int Head(int directed) => Tail(directed ^ 1);
        IEnumerable<int> Drivable(Member way) => _edgesOfWay[way.Id].Values
            .SelectMany(edge => new[] { 2 * edge, 2 * edge + 1 }).Where(directed =>
            edges[directed / 2].SpeedMS(directed) > 0);

        List<int>? Follow(int entry, Member[] via)
        {
            List<int> run = [entry];
            foreach (Member next in via)
            {
                int[] forward = next.IsWay ? [.. _edgesOfWay[next.Id].Values.Select(edge => 2 * edge)] : [];
                int[] along = forward is [var first, ..] && Tail(first) == Head(run[^1])
                    ? forward
                    : [.. forward.Reverse().Select(edge => edge + 1)];
                if (Head(run[^1]) != (!next.IsWay ? junctionOf(next.Id) : along is [var start, ..] ? Tail(start) : -1))
                {
                    return null;
                }

                run.AddRange(along);
            }

            return run;
        }

        List<Turn> turns = [];
        foreach ((Member[] members, bool only) in _relations)
        {
            Member[] via = Array.FindAll(members, member => member.Role == "via");
            IEnumerable<Member> Ways(string role) =>
                members.Where(member => member.IsWay && member.Role == role && via.Length > 0);
            foreach ((Member from, Member to) in Ways("from").SelectMany(from => Ways("to").Select(to => (from, to))))
            {
                bool turnsBack = from.Id == to.Id && !via[0].IsWay;
                Turn[] found = [.. Drivable(from).Select(entry => Follow(entry, via)).OfType<List<int>>()
                    .SelectMany(run =>
                    Drivable(to).Where(exit => turnsBack ? exit == (run[^1] ^ 1) : Tail(exit) == Head(run[^1]))
                        .Select(exit => new Turn([.. run, exit], only)))];
                turns.AddRange(found.Length == 1 || (turnsBack && !only) ? found : []);
            }
        }

        return [.. turns];
    }
}
