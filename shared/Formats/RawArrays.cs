using System.Runtime.InteropServices;

namespace BatteryPlatform.Formats;

/// <summary>Arrays as they lie in memory, for caches that only this build reads.</summary>
internal static class RawArrays
{
    public static void WriteArray<T>(this Stream stream, T[] items) where T : unmanaged
    {
        stream.Write(BitConverter.GetBytes(items.Length));
        stream.Write(MemoryMarshal.AsBytes(items.AsSpan()));
    }

    public static T[] ReadArray<T>(this Stream stream) where T : unmanaged
    {
        byte[] length = new byte[4];
        stream.ReadExactly(length);
        T[] items = GC.AllocateUninitializedArray<T>(BitConverter.ToInt32(length));
        stream.ReadExactly(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}
