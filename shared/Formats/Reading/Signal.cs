namespace BatteryPlatform.Formats.Reading;

/// <summary>Something that a reader looks for among a table's columns.</summary>
/// <param name="key">Its name in the options columns and units, and in messages.</param>
/// <param name="dimension">What its unit may be.</param>
/// <param name="names">The headings that it goes by, best first, in lower-case letters and digits alone.</param>
internal sealed class Signal(string key, Dimension dimension, string names)
{
    public string Key => key;

    public Dimension Dimension => dimension;

    public string[] Names { get; } = names.Split(' ');

    /// <summary>
    /// Turns a word into a number, for a column of words. It gives NaN for a word that it does not know.
    /// </summary>
    public Func<string, double>? Words { get; init; }

    /// <summary>Two columns that fit equally well are a mistake, and not a choice between probes.</summary>
    public bool MustBeUnique { get; init; }

    /// <summary>It is read if it is there, but has no say in which row is the header.</summary>
    public bool IsDetail { get; init; }

    /// <summary>Its cells name something, such as a cell, and are numbered in the order in which they appear.</summary>
    public bool IsLabel { get; init; }

    /// <summary>A row that leaves it empty is still whole.</summary>
    public bool MayBeBlank { get; init; }

    /// <summary>It holds dates, so 05.03.24 is a day and not a time.</summary>
    public bool IsDate { get; init; }
}

/// <summary>What a caller wants from a table.</summary>
/// <param name="Signals">All that it can use. An earlier one has the first pick of the columns.</param>
/// <param name="Needs">
/// Sets of signals. The table must have one of each set, and its best is needed in every row.
/// </param>
internal sealed record TableQuery(Signal[] Signals, params Signal[][] Needs)
{
    /// <summary>The headings of known layouts that may come without a header.</summary>
    public Func<string[], string[]?> KnownHeader { get; init; } = _ => null;

    /// <summary>Signals for which the only column with their unit will do, whatever else its heading says.</summary>
    public Signal[] KnownByUnit { get; init; } = [];

    /// <summary>Says whether a signal that was found is worth reading, given the others.</summary>
    public Func<Signal, IReadOnlyDictionary<Signal, Heading>, bool> IsWanted { get; init; } = (_, _) => true;

    /// <summary>The same, as if some signals did not exist.</summary>
    public TableQuery Without(IReadOnlyCollection<string> keys) => this with
    {
        Signals = Array.FindAll(Signals, signal => !keys.Contains(signal.Key)),
        KnownByUnit = Array.FindAll(KnownByUnit, signal => !keys.Contains(signal.Key)),
        Needs = Array.ConvertAll(Needs, need => Array.FindAll(need, signal => !keys.Contains(signal.Key))),
    };
}
