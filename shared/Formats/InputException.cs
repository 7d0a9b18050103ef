namespace BatteryPlatform.Formats;

/// <summary>
/// A user's file cannot be read. The message gives the cause and the way out, without the file's name.
/// </summary>
internal sealed class InputException(string message, int line = 0) : Exception(message)
{
    /// <summary>The line of the file, from 1, or 0 where there is none.</summary>
    public int Line => line;

    /// <summary>The file's name, once a caller that knows it has said so.</summary>
    public string? File { get; set; }

    /// <summary>The file holds no table of the kind that was looked for, so it may hold one of another.</summary>
    public bool NothingFound { get; set; }

    /// <summary>
    /// The file is known to hold something that the caller has no use for, such as an impedance test.
    /// </summary>
    public bool IsOtherKind { get; init; }

    public string Located => File is null ? Message : new Problem(File, Line, "", Message).ToString();
}
