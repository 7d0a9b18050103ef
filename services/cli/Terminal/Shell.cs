using BatteryPlatform.Hosting;

namespace BatteryPlatform.Cli.Terminal;

/// <summary>What a command has of the world: its settings and its two outputs.</summary>
internal sealed record Shell(Settings Settings, TextWriter Out, TextWriter Error)
{
    /// <summary>Standard error is a terminal, on which a line can be redrawn.</summary>
    public bool IsInteractive { get; init; }

    /// <summary>Keeps users' text from moving the cursor or changing the terminal.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));
}

/// <summary>The exit statuses of the command.</summary>
internal static class Exit
{
    public const int Ok = 0;
    public const int NotAllOk = 1;
    public const int Refused = 2;
}

/// <summary>Ends a command with a message and a status, and no stack trace.</summary>
internal sealed class CommandException(string message, int status = Exit.Refused) : Exception(message)
{
    public int Status => status;
}
