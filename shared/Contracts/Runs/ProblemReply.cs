namespace BatteryPlatform.Contracts;

/// <summary>The body of an HTTP error, after RFC 9457.</summary>
/// <param name="Title">The status in words.</param>
/// <param name="Status">The HTTP status.</param>
/// <param name="Detail">The cause and the way out.</param>
/// <param name="Errors">For a scenario that was refused, each of its mistakes.</param>
public sealed record ProblemReply(string Title, int Status, string Detail, IReadOnlyList<Problem>? Errors);
