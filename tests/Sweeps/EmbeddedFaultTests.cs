using Microsoft.Data.Sqlite;

namespace BatteryPlatform.Tests.Sweeps;

public sealed class EmbeddedFaultTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_killed_command_resumes_and_repeats_no_finished_batch()
    {
        _box.Environment["DOTNET_PROCESSOR_COUNT"] = "1";
        using (Child first = Start("killed"))
        {
            await Wait.UntilAsync(() => Done() >= 300, () => first.Output);
        }

        long done = Done();
        Outcome resumed = await _box.RunAsync(LongSweep.Scenario);

        Assert.InRange(done, 300, LongSweep.Points - 1);
        Assert.Contains($"done, {done:N0} reused", resumed.Error);
        await LongSweep.AssertUndisturbedAsync(resumed);
    }

    [Fact]
    public async Task Two_commands_share_one_new_home()
    {
        using Child first = Start("a"), second = Start("b");

        await LongSweep.AssertUndisturbedAsync(new(await first.ExitAsync(), first.Output, "", _box.Path("a")));
        await LongSweep.AssertUndisturbedAsync(new(await second.ExitAsync(), second.Output, "", _box.Path("b")));
    }

    [Theory]
    [InlineData("changed")]
    [InlineData("removed")]
    public async Task Damaged_artifacts_are_computed_again(string damage)
    {
        string trip = Examples.SyntheticRoute + "drive: {}\nsimulate: {}\nsweep: {ambient_c: [10, 20, 30]}";
        Outcome before = await _box.RunOkAsync(trip);
        foreach (string file in Directory.GetFiles(_box.Path("home/artifacts"), "*", SearchOption.AllDirectories))
        {
            byte[] bytes = File.ReadAllBytes(file);
            bytes[bytes.Length / 2] ^= 1;
            File.Delete(file);
            await (damage == "changed" ? File.WriteAllBytesAsync(file, bytes) : Task.CompletedTask);
        }

        Assert.Equal(before.Results.WithoutTimings(), (await _box.RunOkAsync(trip)).Results.WithoutTimings());
    }

    [Fact]
    public async Task A_full_disk_is_named_and_the_run_goes_on_once_there_is_room()
    {
        // A mount namespace of its own gives the command a disk of 700 kB, which then grows.
        const string Script = """
            mkdir "$BATTERY_HOME" && mount -t tmpfs -o size=700k tmpfs "$BATTERY_HOME" || exit 9
            "$@"; echo "first status $?"
            mount -o remount,size=50m "$BATTERY_HOME" && "$@"
            """;
        string[] run = ["run", _box.Write("s.yaml", LongSweep.Scenario), "--out", _box.Path("full")];
        using var command = new Child(
            "unshare", ["-rm", "sh", "-c", Script, "sh", "dotnet", Child.Assembly("cli"), .. run], _box.Environment);

        await LongSweep.AssertUndisturbedAsync(new(await command.ExitAsync(), command.Output, "", _box.Path("full")));
        Assert.Contains("first status 1", command.Output);
        Assert.Matches("No space left|disk is full|disk full", command.Output);
        Assert.DoesNotContain("   at ", command.Output);
    }

    [Fact]
    public async Task A_point_that_overruns_its_time_fails_alone()
    {
        Outcome outcome = await _box.RunAsync("""
            cell: example-18650
            time_limit_s: 2
            simulate: {protocol: [Discharge at C/1000 for 400 hours (1 hour period)]}
            sweep: {simulate.max_step_s: [600, 0.001, 300]}
            """);

        Assert.Equal(["ok", "failed", "ok"], outcome.Results.Texts("status"));
        Assert.Contains("time_limit_s", outcome.Results.Texts("error")[1]);
    }

    private Child Start(string folder) => Child.Program(
        "cli", _box.Environment, "run", _box.Write($"{folder}.yaml", LongSweep.Scenario), "--out", _box.Path(folder));

    private long Done()
    {
        try
        {
            using var database = new SqliteConnection(
                $"Data Source={_box.Path("home/runs.db")};Mode=ReadWrite;Pooling=false");
            database.Open();
            using SqliteCommand query = database.CreateCommand();
            query.CommandText = "SELECT COALESCE(MAX(done), 0) FROM stages";
            return (long)query.ExecuteScalar()!;
        }
        catch (SqliteException)
        {
            return 0;
        }
    }
}
