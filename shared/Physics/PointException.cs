namespace BatteryPlatform.Physics;

/// <summary>Ends one point with a status and a reason for the user. The other points go on.</summary>
internal sealed class PointException(PointStatus status, string reason) : Exception(reason)
{
    public PointStatus Status => status;

    /// <summary>The cause is a limit of the server, so another might finish the point.</summary>
    public bool IsAtCeiling { get; init; }

    public static PointException Infeasible(string reason) => new(PointStatus.Infeasible, reason);

    public static PointException Failed(string reason) => new(PointStatus.Failed, reason);
}
