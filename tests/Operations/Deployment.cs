using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Operations;

/// <summary>The files that deploy the platform, read through their published schemas.</summary>
internal static class Deployment
{
    public static async Task<JsonArray> ValidateAsync(string kind, string path) => JsonNode.Parse(
        await Child.RunAsync("node", Repository.Path("tests/Operations/validate.mjs"), kind, path))!.AsArray();

    public static async Task<JsonObject> ComposeAsync() =>
        (await ValidateAsync("compose", Repository.Path("docker-compose.yml")))[0]!["services"]!.AsObject();

    public static string[] Texts(this JsonNode? list) => [.. list?.AsArray().Select(item => $"{item}") ?? []];
}
