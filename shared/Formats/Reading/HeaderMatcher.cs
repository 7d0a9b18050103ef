using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Tells which signals the cells of a row name, by their usual headings and by the options.</summary>
internal sealed class HeaderMatcher(TableQuery query, TableFile options)
{
    /// <summary>Words that show a column to hold something other than the battery's own reading.</summary>
    private static readonly string[] NoReadings =
    [
        "max", "min", "maximum", "minimum", "limit", "set", "setpoint", "target", "cutoff", "control", "ocv", "ocp",
        "open", "shunt", "supply", "ref", "reference", "aux", "motor", "nominal", "rated", "model", "error",
        "start", "end", "mean", "avg", "average", "delta", "d", "range", "solar", "pv", "grid", "phase", "ece",
    ];

    private (int Found, int Line, string[] Cells, Signal[] Missing)? _nearest;

    /// <summary>How well a row does as a header.</summary>
    public static int Weight(IReadOnlyDictionary<Signal, Heading> headings) =>
        headings.Keys.Sum(signal => signal.IsDetail ? 0 : 1);

    /// <summary>The index of a signal's column, if the options number it.</summary>
    public int? NumberOf(Signal signal) =>
        int.TryParse(options.Columns?.GetValueOrDefault(signal.Key), out int number) && number > 0 ? number - 1 : null;

    /// <returns>The signals that each row must have, or null if the headings lack one.</returns>
    public Signal[]? Needed(Dictionary<Signal, Heading> headings)
    {
        bool Named(Signal signal) => options.Columns?.ContainsKey(signal.Key) == true;
        Signal?[] best =
            [.. query.Needs.Select(need => Array.Find(need, Named) ?? Array.Find(need, headings.ContainsKey))];
        return best.All(signal => signal is not null && headings.ContainsKey(signal))
            ? [.. best.OfType<Signal>().Where(signal => !signal.MayBeBlank)]
            : null;
    }

    public Dictionary<Signal, Heading> Match(string[] cells, int line)
    {
        var readings =
            cells.Index().Where(cell => cell.Item is [not ((>= '0' and <= '9') or '-'), ..] and { Length: < 200 })
            .Select(cell => (cell.Index, Text: cell.Item, Ways: Heading.Readings(cell.Item).ToList()))
            .ToList();
        Dictionary<Signal, Heading> headings = [];
        foreach (Signal signal in query.Signals.OrderBy(signal => options.Columns?.ContainsKey(signal.Key) != true))
        {
            Heading? heading = options.Columns?.GetValueOrDefault(signal.Key) is { } named
                ? Named(cells, signal, named)
                : readings.Where(cell => headings.Values.All(taken => taken.Column != cell.Index))
                    .Select(cell => Heading.Match(cell.Index, cell.Text, cell.Ways, signal))
                    .MinBy(match => match?.Rank);
            if (heading is not null)
            {
                headings[signal] = heading;
            }
        }

        foreach (Signal signal in query.KnownByUnit.Where(signal => headings.Count > 0 && IsOpen(signal, headings)))
        {
            var others = readings.Where(cell => headings.Values.All(taken => taken.Column != cell.Index))
                .Select(cell => (cell.Index, cell.Text, Way: cell.Ways.Find(way => HasUnitOf(signal, way.Unit))))
                .Where(cell => cell.Way.Unit is not null && !cell.Way.Words.Intersect(NoReadings).Any());
            if (others.ToList() is [var only])
            {
                headings[signal] = new Heading(only.Index, only.Text, only.Way.Unit, Heading.ByUnitAlone);
            }
        }

        if (Weight(headings) > (_nearest?.Found ?? 0))
        {
            bool Lacks(Signal[] need) => !need.Any(headings.ContainsKey)
                || need.Any(
                    signal => options.Columns?.ContainsKey(signal.Key) == true && !headings.ContainsKey(signal));
            _nearest = (Weight(headings), line, cells, Array.Find(query.Needs, Lacks) ?? []);
        }

        return headings;
    }

    private static bool HasUnitOf(Signal signal, string? unit) => signal.Dimension.Find(unit ?? "") is not null;

    /// <summary>No column was found or named for it, nor for anything that could stand in for it.</summary>
    private bool IsOpen(Signal signal, Dictionary<Signal, Heading> headings) =>
        options.Columns?.ContainsKey(signal.Key) != true && headings.Keys.All(found =>
            found.Dimension != signal.Dimension
            && (signal.Dimension != Dimension.Current || found.Dimension != Dimension.Power));

    private Heading? Named(string[] cells, Signal signal, string name)
    {
        int column =
            NumberOf(signal) ?? Array.FindIndex(cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));
        return column < 0 || column >= cells.Length ? null : new Heading(
            column,
            cells[column],
            Heading.Readings(cells[column]).Select(way => way.Unit)
                .FirstOrDefault(unit => signal.Dimension.Find(unit?.Split('/')[0] ?? "") is not null
                    || signal.Dimension.Find(unit ?? "") is not null),
            Rank: -1);
    }

    /// <summary>Says what the row that came nearest to a header lacks.</summary>
    public InputException NotFound()
    {
        InputException error = Explain();
        error.NothingFound = true;
        return error;
    }

    private InputException Explain()
    {
        if (_nearest is not var (found, line, cells, missing) || found == 0)
        {
            string wanted = string.Join(" and ", query.Needs.Select(Choices));
            string example = string.Join(", ", query.Needs.Select(need => $"{need[0].Key}: COLUMN"));
            return new InputException(
                $"no header names {wanted}. Name or number the columns with the option columns: {{{example}}}, and "
                + "state their units with the option units.");
        }

        string headings = string.Join(", ", cells.Where(cell => cell.Length > 0).Take(30).Select(Findings.Shorten));
        return missing is [var first, ..]
            ? new($"no column holds {Choices(missing)}. The headings are: {headings}. "
                + $"Name it with the option columns: {{{first.Key}: HEADING}}.", line)
            : new(
                "no row of plain numbers and known times follows this header. Units belong in the header, and dates "
                + "may be written as 2024-12-31 23:59:59. The option columns names other columns.",
                line);
    }

    private static string Choices(Signal[] need) =>
        string.Join(
            " or ",
            need.Where(signal => signal == need[0] || !(signal.MayBeBlank || signal.IsDetail)).Select(s => s.Key));

    /// <summary>Tells of other columns that fit a signal just as well.</summary>
    public static IEnumerable<string> Rivals(Signal signal, Heading chosen, string[] header, bool needed, int line)
    {
        if (chosen.Rank == Heading.ByUnitAlone)
        {
            string undo = $"columns: {{{signal.Key}: {TableReader.NoColumn}}}";
            return [$"{chosen.Text} is taken for {signal.Key} by its unit alone. If that is wrong, set {undo}."];
        }

        int[] rivals = [.. Enumerable.Range(0, header.Length)
            .Where(column => column != chosen.Column && header[column].Length < 200
            && Heading.Match(column, header[column], Heading.Readings(header[column]), signal)?.Rank == chosen.Rank)];
        if (rivals is not [var rival, ..])
        {
            return [];
        }

        string doubt =
            $"columns {chosen.Column + 1} ({chosen.Text}) and {rival + 1} ({header[rival]}) could both be {signal.Key}";
        string option = $"Choose with the option columns: {{{signal.Key}: {rival + 1}}}.";
        return needed && signal.MustBeUnique
            ? throw new InputException($"{doubt}. {option}", line)
            : [$"The first is used where {doubt}. {option}"];
    }
}
