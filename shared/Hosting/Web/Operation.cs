namespace BatteryPlatform.Hosting.Web;

/// <summary>What a credential allows.</summary>
[Flags]
internal enum Scopes
{
    None = 0,
    Read = 1,
    Submit = 2,
    Ingest = 4,

    /// <summary>It may cancel and delete the runs of others, and has no quota unless it is given one.</summary>
    Admin = 8,
    All = Read | Submit | Ingest | Admin,
}

/// <summary>One route: who serves it, who may call it, and what it takes and gives.</summary>
/// <param name="Method">The HTTP method.</param>
/// <param name="Path">The route, with its parts in braces.</param>
/// <param name="Service">The service behind the gateway, or null for a route that the gateway does not pass on.</param>
/// <param name="Needs">The scope that it needs. With none, it is open.</param>
/// <param name="Summary">What it does.</param>
internal sealed record Operation(string Method, string Path, string? Service, Scopes Needs, string Summary)
{
    public const string Json = "application/json";
    public const string Bytes = "application/octet-stream";

    /// <summary>The media types of its body, each with its contract if it has one.</summary>
    public (string MediaType, Type? Contract)[] Takes { get; init; } = [];

    public long MaxBodyBytes { get; init; } = 64 * 1024;

    public int Status { get; init; } = 200;

    public (string MediaType, Type? Contract)? Gives { get; init; }

    public Parameter[] Parameters { get; init; } = [];

    /// <summary>It changes nothing that is stored, though it needs the scope to submit.</summary>
    public bool OnlyComputes { get; init; }

    /// <summary>Who calls it is logged.</summary>
    public bool IsAudited => Service is not null && Needs == Scopes.Submit && Method != "HEAD" && !OnlyComputes;

    public override string ToString() => $"{Method} {Path}";
}

/// <param name="Name">Its name.</param>
/// <param name="Type">Its type in JSON Schema.</param>
/// <param name="Meaning">What it does.</param>
/// <param name="In">Where it goes.</param>
internal sealed record Parameter(string Name, string Type, string Meaning, string In = "query");
