using System.Diagnostics;
using System.Net.Http.Json;
using BatteryPlatform.Hosting.Artifacts;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>Runs one sweep of whole trips again and again, and compares each table with that of a calm run.</summary>
internal sealed class SweepLoad(string strategy, int seed, StubbornClient client)
{
    private const string Example = "road-trip";

    private readonly string[] _changes =
    [
        $"seed={seed}",
        $"charge.strategy={strategy}",
        "sweep={ambient_c: [5, 20, 35], initial_soc: [0.3, 0.45], repeats: 4}",
    ];

    private string[] _calm = [];

    public Stall Stall { get; private set; } = null!;

    public int Runs { get; private set; }

    public int Wrong { get; private set; }

    public async Task RunCalmlyAsync(Workshop workshop)
    {
        string[] changes = [.. _changes.SelectMany(change => new[] { "--set", change })];
        string folder = await workshop.BatteryAsync(["run", Repository.Path($"examples/{Example}.yaml"), .. changes]);
        _calm = WithoutTimings(await File.ReadAllTextAsync(Path.Combine(folder, "results.csv")));
    }

    /// <param name="outages">Runs while a part that has no spare is down.</param>
    /// <param name="enough">No run is begun after this.</param>
    /// <param name="giveUp">Ends the one that is going on.</param>
    public async Task RunAsync(Stopwatch outages, CancellationToken enough, CancellationToken giveUp)
    {
        Stall = new Stall($"the sweep with {strategy}", outages);
        while (!enough.IsCancellationRequested)
        {
            RunStatus run = await FollowAsync(await SubmitAsync(giveUp), giveUp);
            string table = await client.SendAsync(
                () => new(HttpMethod.Get, $"runs/{run.Id}/files/results.csv"), giveUp);
            Runs++;
            if (run.State != RunState.Completed || !WithoutTimings(table).SequenceEqual(_calm))
            {
                Wrong++;
                ChaosBenchmark.Report($"run {run.Id} is {run.State} and differs: {run.Error} "
                    + WithoutTimings(table).Except(_calm).FirstOrDefault());
            }

            // Otherwise the next would reuse its results.
            await client.SendAsync(() => new(HttpMethod.Delete, $"runs/{run.Id}"), giveUp);
            Stall.NoteProgress();
        }
    }

    private static string[] WithoutTimings(string table)
    {
        using var parser = new Microsoft.VisualBasic.FileIO.TextFieldParser(new StringReader(table));
        parser.Delimiters = [","];
        string[] header = parser.ReadFields()!;
        List<string> rows = [];
        while (parser.ReadFields() is { } cells)
        {
            rows.Add(string.Join('|', cells.Where((_, at) => !header[at].EndsWith("_ms", StringComparison.Ordinal))));
        }

        return [.. rows];
    }

    /// <summary>The map may go with the other sweep's run, as the manual warns.</summary>
    private async Task<RunStatus> SubmitAsync(CancellationToken giveUp)
    {
        while (true)
        {
            try
            {
                return await SubmitOnceAsync(giveUp);
            }
            catch (InvalidOperationException refusal) when (refusal.Message.Contains(UploadedFiles.NotUploaded))
            {
                ChaosBenchmark.Report("the map had gone with a deleted run, and is fetched again");
            }
        }
    }

    private async Task<RunStatus> SubmitOnceAsync(CancellationToken giveUp)
    {
        Catalogue catalogue = await client.GetAsync<Catalogue>("catalogue", giveUp);
        Submission example =
            catalogue.Examples.Single(each => each.FileName.StartsWith(Example, StringComparison.Ordinal));
        string key = $"{Guid.NewGuid()}";
        return StubbornClient.Parse<RunStatus>(await client.SendAsync(
            () => new(HttpMethod.Post, "runs")
            {
                Content = JsonContent.Create(
                    example with { Set = _changes }, new(Submission.MediaType), ContractJson.Options),
                Headers = { { "Idempotency-Key", key } },
            },
            giveUp));
    }

    private async Task<RunStatus> FollowAsync(RunStatus run, CancellationToken giveUp)
    {
        long done = -1;
        while (run.State == RunState.Running)
        {
            if (run.Stages.Sum(stage => stage.Done) > done)
            {
                done = run.Stages.Sum(stage => stage.Done);
                Stall.NoteProgress();
            }

            await Task.Delay(500, giveUp);
            run = await client.GetAsync<RunStatus>($"runs/{run.Id}", giveUp);
        }

        Stall.NoteProgress();
        return run;
    }
}
