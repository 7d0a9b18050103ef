namespace BatteryPlatform.Contracts;

/// <summary>One reason why input was refused.</summary>
/// <param name="File">The file that holds the mistake.</param>
/// <param name="Line">Its line, from 1, or 0 where there is none.</param>
/// <param name="Key">The scenario key, such as route.from, or empty.</param>
/// <param name="Message">The cause and the way out.</param>
public sealed record Problem(string File, int Line, string Key, string Message)
{
    /// <summary>The problem as a compiler would print it.</summary>
    public override string ToString() => Line > 0 ? $"{File}:{Line}: {Message}" : $"{File}: {Message}";
}
