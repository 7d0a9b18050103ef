using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text.Json;

namespace BatteryPlatform.Controllers;

/// <summary>Names a cell in the key of a cache.</summary>
/// <remarks>A fitted cell has thousands of numbers, and a sweep's points share one instance of it.</remarks>
internal static class CellHash
{
    private static readonly ConditionalWeakTable<Cell, string> Known = [];

    public static string? Of(Cell? cell) => cell is null ? null : Known.GetValue(cell, Hash);

    private static string Hash(Cell cell) =>
        Convert.ToHexString(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(cell, ContractJson.Options)));
}
