using System.Collections.Concurrent;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>The ways into and out of this copy, and what has come by each since it started.</summary>
internal sealed class Links
{
    private readonly ConcurrentDictionary<string, Link> _all = [];

    public Link this[string name] => _all.GetOrAdd(name, _ => new Link(name));

    public LinkStatus[] Report() =>
        [.. _all.Values.Select(link => link.Status).OrderBy(link => link.Name, StringComparer.Ordinal)];
}

/// <summary>One of them. Its name is fixed by the settings, so it can be a metric's label.</summary>
internal sealed class Link(string name)
{
    private readonly Lock _lock = new();

    public LinkStatus Status { get; private set; } = new() { Name = name, State = LinkState.Up };

    public void Set(LinkState state, string? cause = null)
    {
        lock (_lock)
        {
            Status = Status with { State = state, Cause = cause };
        }
    }

    /// <param name="receipt">What became of a request or a message.</param>
    /// <param name="from">Its topic or queue, if that tells more than the link's name.</param>
    public void Count(TelemetryReceipt receipt, string? from = null)
    {
        string place = from is null ? "" : $"{from}: ";
        lock (_lock)
        {
            Status = Status with
            {
                Messages = Status.Messages + 1,
                Samples = Status.Samples + receipt.Accepted,
                Duplicates = Status.Duplicates + receipt.Duplicates,
                Mistimed = Status.Mistimed + receipt.Late + receipt.SetAside,
                Unmatched = Status.Unmatched + receipt.Unmatched,
                UnmatchedExample = receipt.Unmatched > 0 ? place + receipt.UnmatchedExample : Status.UnmatchedExample,
                Refused = Status.Refused + receipt.Refused,
                RefusedExample = receipt.Errors is [var first, ..] ? place + first.Message : Status.RefusedExample,
            };
        }
    }

    /// <summary>The broker says that it has dropped messages.</summary>
    public void CountLost(long messages)
    {
        Metrics.LostMessages.Add(messages);
        lock (_lock)
        {
            Status = Status with { Lost = Status.Lost + messages };
        }
    }
}
