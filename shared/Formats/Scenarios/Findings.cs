namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Collects everything that is wrong with a scenario, and remembers where each key was typed.</summary>
internal sealed class Findings(string fileName)
{
    public const int MaxProblems = 100;

    /// <summary>A sweep repeats a problem for each of its values.</summary>
    private const int MaxReports = 2000;

    private readonly List<Problem> _problems = [];
    private readonly HashSet<string> _distrusted = [];
    private readonly Dictionary<string, Origin> _places = [];

    public IReadOnlyList<Problem> Problems =>
        [.. _problems.OrderBy(p => p.File != fileName).ThenBy(p => (p.File, p.Line))];

    /// <summary>Grows with every report, even one that repeats an earlier one.</summary>
    public int Count { get; private set; }

    public static string Join(string parent, string key) => parent.Length == 0 ? key : $"{parent}.{key}";

    /// <summary>The key is <paramref name="outer"/>, or lies inside it.</summary>
    public static bool IsWithin(string key, string outer) =>
        key.StartsWith(outer, StringComparison.Ordinal) && (key.Length == outer.Length || key[outer.Length] == '.');

    public static string Shorten(string text) => text.Length <= 80 ? text : text[..77] + "...";

    public void Place(string key, Origin at) => _places[key] = at;

    /// <summary>Reads a document, and reports what stops that.</summary>
    /// <returns>What was read, if and only if there are no problems.</returns>
    public T? Collect<T>(Func<T> read) where T : class
    {
        try
        {
            T result = read();
            return Count == 0 ? result : null;
        }
        catch (InputException unreadable)
        {
            _problems.Add(new Problem(unreadable.File ?? fileName, unreadable.Line, "", unreadable.Message));
        }
        catch (TooManyProblemsException)
        {
            // Those that have been found are enough to begin with.
        }

        return null;
    }

    /// <summary>After many problems it ends <see cref="Collect"/>, since each costs time and none helps more.</summary>
    public void Add(Origin at, string key, string message)
    {
        if (_problems.Count == MaxProblems || Count == MaxReports)
        {
            throw new TooManyProblemsException();
        }

        Count++;
        var problem = new Problem(at.File, at.Line, key, message);
        if (!_problems.Contains(problem))
        {
            _problems.Add(problem);
            Distrust(key);
        }
    }

    /// <summary>Reports at the line of the key, or of the nearest key around it.</summary>
    public void Add(string key, string message)
    {
        string known = key;
        while (known.Length > 0 && !_places.ContainsKey(known))
        {
            known = known[..Math.Max(known.LastIndexOf('.'), 0)];
        }

        Add(_places.GetValueOrDefault(known, new Origin(fileName, 0)), key, message);
    }

    /// <summary>A mistake has been reported at, inside or around the key, so its value is not to be trusted.</summary>
    public bool Touches(string key) => _distrusted.Any(other => IsWithin(other, key) || IsWithin(key, other));

    /// <summary>
    /// Marks a key that a misspelt one probably stands for, so that it is not reported as missing too.
    /// </summary>
    public void Distrust(string key) => _distrusted.Add(key);

    private sealed class TooManyProblemsException : Exception;
}
