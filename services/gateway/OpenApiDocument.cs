using System.Text.Json.Nodes;
using BatteryPlatform.Contracts;
using BatteryPlatform.Formats.Schemas;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.WebUtilities;

namespace BatteryPlatform.Gateway;

/// <summary>The one OpenAPI document of all services.</summary>
internal static class OpenApiDocument
{
    /// <param name="address">The gateway's, as the caller knows it.</param>
    public static JsonObject Write(string address)
    {
        (SchemaWriter schemas, JsonObject paths) = (new("#/components/schemas/"), []);
        foreach (Operation operation in Operations.All.Where(known =>
            known.Path.Split('/')[1] is not ("internal" or "page" or "")))
        {
            (paths[operation.Path] ??= new JsonObject())[operation.Method.ToLowerInvariant()] = Describe(operation,
                schemas);
        }

        return new JsonObject
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "BatteryPlatform", ["version"] = Product.Version },
            ["servers"] = new JsonArray(new JsonObject { ["url"] = address }),
            ["paths"] = paths,
            ["components"] = new JsonObject
            {
                ["schemas"] = schemas.Definitions,
                ["securitySchemes"] =
                    new JsonObject { ["bearer"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
            },
        };
    }

    private static JsonObject Describe(Operation operation, SchemaWriter schemas)
    {
        JsonObject Content(bool isTyped, params (string MediaType, Type? Contract)[] bodies) =>
            new(bodies.Select(body =>
            KeyValuePair.Create(body.MediaType, (JsonNode?)new JsonObject
            {
                ["schema"] = schemas.Of(body.Contract ?? typeof(object),
                    isTyped && body.Contract != typeof(Submission)),
            })));

        string[] levels = operation.Path.Split('/', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<Parameter> parts = levels.Where(level => level[0] == '{').Select(part =>
            new Parameter(part[1..^1], "string", "", "path"));
        var described = new JsonObject
        {
            ["operationId"] = string.Join('-', levels.Except(["api", "v1"]).Select(level => level.Trim('{', '}'))
                .Prepend(operation.Method.ToLowerInvariant())),
            ["summary"] = operation.Summary,
            ["security"] = operation.Needs == Scopes.None
                ? new JsonArray()
                : new JsonArray(new JsonObject { ["bearer"] = new JsonArray(ContractJson.Spell(operation.Needs)) }),
            ["parameters"] = new JsonArray([.. parts.Concat(operation.Parameters).Select(parameter => new JsonObject
            {
                ["name"] = parameter.Name,
                ["in"] = parameter.In,
                ["required"] = parameter.In == "path",
                ["description"] = parameter.Meaning,
                ["schema"] = new JsonObject { ["type"] = parameter.Type },
            })]),
        };
        if (operation.Takes is [_, ..])
        {
            described["requestBody"] = new JsonObject
            {
                ["description"] = $"At most {operation.MaxBodyBytes} bytes.",
                ["required"] = true,
                ["content"] = Content(isTyped: true, operation.Takes),
            };
        }

        described["responses"] = new JsonObject
        {
            [$"{operation.Status}"] = new JsonObject
            {
                ["description"] = ReasonPhrases.GetReasonPhrase(operation.Status),
                ["content"] = Content(isTyped: false, operation.Gives is { } reply ? [reply] : []),
            },
            ["default"] = new JsonObject
            {
                ["description"] = "An RFC 9457 problem.",
                ["content"] = Content(isTyped: false, ("application/problem+json", typeof(ProblemReply))),
            },
        };
        return described;
    }
}
