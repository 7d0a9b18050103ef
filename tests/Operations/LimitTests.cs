using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;

namespace BatteryPlatform.Tests.Operations;

public sealed class LimitTests : IDisposable
{
    private const string Charge = "cell: example-18650\ncharge: {}\n";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task What_is_past_a_limit_is_refused_by_a_server_with_a_400_MB_heap()
    {
        _box.Environment["DOTNET_GCHeapHardLimit"] = $"{400 << 20:X}";
        using var child = Child.Program("cli", _box.Environment, "serve", "--urls", "http://127.0.0.1:0");
        await using var server = new Served(await child.UrlAsync());
        server.Http.DefaultRequestHeaders.ExpectContinue = true;
        string aliases = string.Concat(Enumerable.Range(1, 12).Select(level =>
            $"a{level}: &a{level} [{string.Join(',', Enumerable.Repeat($"*a{level - 1}", 9))}]\n"));
        (string Body, int Status, string Says)[] cases =
        [
            (Charge + "#" + new string('x', 17 << 20), 413, "at most"),
            ($"name: {new string('[', 1_000_000)}", 400, "deep"),
            ($"a0: &a0 x\n{aliases}", 400, "values"),
            ($"name: &a {new string('x', 1 << 20)}\ncell: [{string.Join(',', Enumerable.Repeat("*a", 3000))}]",
                400, "MB of text"),
            ($"name: &a {{{new string('x', 900)}: 1}}\ncell: [{string.Join(',', Enumerable.Repeat("*a", 300_000))}]",
                400, "MB of text"),
            (Charge + string.Concat(Enumerable.Range(0, 400_000).Select(key => $"key{key}: 1\n")), 400, "side by"),
            (Charge + string.Concat(Enumerable.Range(0, 40_000).Select(key => $"key{key}: 1\n")), 400, "key99 is"),
            ($"cell: example-18650\nsimulate: {{protocol: [{string.Concat(Enumerable.Repeat("x,", 300_000))}]}}",
                400, "the step"),
            ($"name: [{string.Concat(Enumerable.Repeat("1,", 8_000_000))}]", 400, "values"),
            (Charge + "sweep: {seed: {from: 1, to: 90000, count: 90000}, ambient_c: {from: 0, to: 1, count: 90000}}",
                400, "points"),
            (Charge + "sweep: {ambient_c: {from: 0, to: 1, count: 2000000000}}", 400, "count"),
            ($"cell: example-18650\nsimulate: {{load: {await UploadZerosAsync(server)}}}", 400, "load"),
            ("cell: http://127.0.0.1:1/cell.yaml\ncharge: {}", 400, "upload"),
            ($"cell: example-18650\nsimulate: {{load: {Repository.Path("examples/van-drive.csv")}}}", 400, "upload"),
        ];

        foreach ((string body, int status, string says) in cases)
        {
            ProblemReply refusal = await server.SendAsync<ProblemReply>("POST", "/api/v1/runs", body);
            Assert.True(
                refusal.Status == status && refusal.Detail.Contains(says), $"{says}: {refusal}\n{child.Output}");
        }

        Assert.Equal(RunState.Completed, (await server.RunAsync(Charge)).State);
    }

    [Fact]
    public async Task A_caller_past_the_rate_is_told_when_to_come_back()
    {
        _box.Environment["BATTERY_REQUESTS_PER_S"] = "1";
        await using Served server = await Served.StartAsync(_box);

        HttpResponseMessage[] replies =
            await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => server.Http.GetAsync("/api/v1/runs")));

        Assert.Equal([200, 429], replies.Select(reply => (int)reply.StatusCode).Distinct().Order());
        Assert.All(
            replies.Where(reply => !reply.IsSuccessStatusCode), reply => Assert.NotNull(reply.Headers.RetryAfter));
        Assert.True((await server.Http.GetAsync("/health/live")).IsSuccessStatusCode);
    }

    [Fact]
    public async Task An_operator_can_lower_the_size_of_sweeps()
    {
        _box.Environment["BATTERY_MAX_POINTS"] = "2";
        await using Served server = await Served.StartAsync(_box);

        ProblemReply refusal =
            await server.SendAsync<ProblemReply>("POST", "/api/v1/runs", Charge + "sweep: {seed: [1, 2, 3]}");

        Assert.Contains("3 points, and this server takes 2", refusal.Detail);
    }

    /// <summary>Uploads a table that unpacks to a gigabyte of equal rows.</summary>
    private static async Task<string> UploadZerosAsync(Served server)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            gzip.Write("time_s,current_a\n"u8);
            byte[] rows = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat("0,0\n", 1 << 18)));
            Enumerable.Range(0, 1024).ToList().ForEach(_ => gzip.Write(rows));
        }

        string hash = Convert.ToHexStringLower(SHA256.HashData(packed.ToArray()));
        (await server.Http.PutAsync($"/api/v1/artifacts/{hash}", new ByteArrayContent(packed.ToArray())))
            .EnsureSuccessStatusCode();
        return $"{{path: load.csv.gz, sha256: {hash}}}";
    }
}
