namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>Requests that follow each other without waiting. Once one has failed, the rest fail too.</summary>
/// <remarks>
/// A broker sends everything again from the first message that failed. Had later ones been stored meanwhile, its
/// samples would then be too late to count.
/// </remarks>
internal sealed class Sequence
{
    /// <summary>Only the fleet's loop touches it.</summary>
    public Exception? Failure { get; set; }
}
