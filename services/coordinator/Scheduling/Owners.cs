using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Whose runs a caller may end, and how many points each owner may have running.</summary>
internal sealed class Owners
{
    private const string QuotaKey = "BATTERY_OWNER_MAX_POINTS";

    private readonly bool _ownersOnly;
    private readonly long? _usualQuota;
    private readonly Dictionary<string, long> _quotas = [];

    /// <exception cref="SetupException">A setting has the wrong form.</exception>
    public Owners(Settings settings)
    {
        _ownersOnly = settings.Flag("BATTERY_OWNERS_ONLY");
        foreach (string entry in Settings.Split(settings[QuotaKey] ?? ""))
        {
            int sign = entry.LastIndexOf('=');
            if (!long.TryParse(entry[(sign + 1)..], out long points) || points < 0)
            {
                throw new SetupException($"{QuotaKey} has {entry}, but it must be a list of POINTS or OWNER=POINTS.");
            }

            if (sign < 0)
            {
                _usualQuota = points;
            }
            else
            {
                _quotas[entry[..sign].Trim()] = points;
            }
        }
    }

    public bool MayEnd(Caller caller, RunRow run) =>
        !_ownersOnly || caller.Scopes.HasFlag(Scopes.Admin) || caller.Owner == run.SubmittedBy;

    /// <exception cref="BadHttpRequestException">The run is another's.</exception>
    public void CheckMayEnd(Caller caller, RunRow run)
    {
        if (!MayEnd(caller, run))
        {
            throw new BadHttpRequestException(
                $"Run {run.Id} belongs to {run.SubmittedBy ?? "nobody"}, and you are {caller.Owner}. Only its owner "
                + "or a full key may cancel or delete it.",
                StatusCodes.Status403Forbidden);
        }
    }

    /// <exception cref="BadHttpRequestException">The run alone is more than the quota.</exception>
    public void CheckSize(Caller caller, long points)
    {
        if (QuotaOf(caller) is { } quota && points > quota)
        {
            throw new BadHttpRequestException(
                $"The run has {points:N0} points, and {caller.Owner} may have {quota:N0} running. Split it, or ask the "
                + $"operator to raise {QuotaKey}.",
                StatusCodes.Status403Forbidden);
        }
    }

    /// <summary>Is called in the transaction that records the run, so that two cannot slip in together.</summary>
    /// <exception cref="BadHttpRequestException">The quota has no room for it.</exception>
    public async Task CheckQuotaAsync(Caller caller, long points, RunRecords records)
    {
        if (QuotaOf(caller) is not { } quota)
        {
            return;
        }

        CheckSize(caller, points);
        await records.LockOwnerAsync(caller.Owner);
        long running = (await records.RunningAsync())
            .Where(run => run.SubmittedBy == caller.Owner && !Scheduler.IsAbandoned(run))
            .Sum(run => run.Points);
        if (running + points > quota)
        {
            throw new BadHttpRequestException(
                $"{caller.Owner} has {running:N0} points running, and may have {quota:N0}. This run has {points:N0} "
                + "more. Try again when one has ended.",
                StatusCodes.Status429TooManyRequests);
        }
    }

    private long? QuotaOf(Caller caller)
    {
        if (_quotas.TryGetValue(caller.Owner, out long own))
        {
            return own;
        }

        return caller.Scopes.HasFlag(Scopes.Admin) ? null : _usualQuota;
    }
}
