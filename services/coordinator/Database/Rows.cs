using System.Diagnostics;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Coordinator.Database;

/// <summary>A row of the table runs. The migrations say what the columns of these tables mean.</summary>
internal sealed class RunRow
{
    public const string Running = nameof(RunState.Running);

    public required string Id { get; init; }

    public required string Name { get; init; }

    public string State { get; set; } = Running;

    public string? Error { get; set; }

    public required string Plan { get; init; }

    public required string TraceParent { get; init; }

    public long Points { get; init; }

    public long Infeasible { get; set; }

    public long Failed { get; set; }

    public required string ProcessId { get; set; }

    public string? SubmittedBy { get; init; }

    public string TraceId => ActivityContext.Parse(TraceParent, null).TraceId.ToHexString();

    public long LockedMs { get; set; }

    public long CreatedMs { get; init; }

    public long? FinishedMs { get; set; }
}

internal sealed class StageRow
{
    public required string RunId { get; init; }

    public required string Name { get; init; }

    public long Position { get; init; }

    public long Computations { get; init; }

    public long Planned { get; set; }

    public long Done { get; set; }

    public long Reused { get; set; }

    public long Batches { get; set; }

    public long BatchSize { get; set; } = 1;

    public string? ContentKey { get; set; }

    public string? TraceParent { get; set; }

    public string? Manifest { get; set; }

    public string? FamilyKey { get; set; }

    public string? Donor { get; set; }

    public long Spoiled { get; set; }

    public string? SolverVersion { get; set; }

    public long Round { get; set; }

    public double SolverMs { get; set; }

    public Stage Definition => Stage.Find(Name)!;

    public BatchRow NewBatch(long first, long count) =>
        new() { RunId = RunId, Stage = Name, First = first, Count = count, Number = Batches++ };

    /// <summary>Cuts a batch short.</summary>
    /// <returns>A new one for the rest.</returns>
    public BatchRow Cut(BatchRow batch, long count)
    {
        BatchRow rest = NewBatch(batch.First + count, batch.Count - count);
        batch.Count = count;
        return rest;
    }

    /// <summary>Forgets all that it has done, once its batches are deleted.</summary>
    public void BeginAfresh()
    {
        Round++;
        Planned = 0;
        Done = 0;
        Reused = 0;
        SolverMs = 0;
        Manifest = null;

        // Its content key was made for other solvers.
        Spoiled = 1;
    }

    /// <summary>Has a finished batch computed again.</summary>
    public void Reopen(BatchRow batch)
    {
        batch.Unsend(dueMs: 0);
        batch.Results = null;
        batch.Outputs = null;
        batch.LacksOutputs = false;
        Done -= batch.Count;
        Reused = Math.Min(Reused, Done);
        Manifest = null;
    }
}

internal sealed class BatchRow
{
    public const string Queued = "queued";
    public const string Taken = "taken";
    public const string Done = "done";

    public required string RunId { get; set; }

    public required string Stage { get; init; }

    public long First { get; init; }

    public long Count { get; set; }

    public long End => First + Count;

    public long Number { get; init; }

    public string State { get; set; } = Queued;

    public long Sends { get; set; }

    public long Errors { get; set; }

    public long Losses { get; set; }

    public long DueMs { get; set; }

    public string? Results { get; set; }

    public string? Outputs { get; set; }

    public long NotOk { get; set; }

    public string? SolverVersion { get; set; }

    public long OutputBytes { get; set; }

    public bool LacksOutputs { get; set; }

    /// <summary>Puts it back among those that wait for room in the queue.</summary>
    public void Unsend(long dueMs)
    {
        State = Queued;
        Sends = 0;
        DueMs = dueMs;
    }
}

/// <summary>A row of the table submissions.</summary>
internal sealed record Submitted(string KeyHash, string BodyHash, string RunId);
