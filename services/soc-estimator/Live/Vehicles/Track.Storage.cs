using System.Buffers;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>The stored form of a vehicle: a version, then arrays that each start with their length in bytes.</summary>
internal sealed partial class Track
{
    /// <summary>Version 1 ends after the samples.</summary>
    private const byte Version = 2;

    public int Bytes => 8 * _window.Base.Length + 32 * (_window.Samples.Length + (_waiting?.Count ?? 0)) + 128;

    public static Track Read(string id, FleetModel model, ReadOnlySpan<byte> saved, Estimators estimators)
    {
        StoredVersion.Check(saved[0], $"The stored vehicle {id}", Version);
        ReadOnlySpan<byte> rest = saved[1..];
        var track = new Track(id, model, estimators);
        double[] state = Take<double>(ref rest).ToArray();
        track._window = new SampleWindow(estimators.For(model.Type, track._plan).Upgrade(state));
        Take<long>(ref rest).CopyTo(track._counts);
        Take<double>(ref rest).CopyTo(track._alarms.LastMs);
        foreach (Sample sample in Take<Sample>(ref rest))
        {
            track._window.Insert(sample);
            track._notes.Reported |= sample.Fields;
        }

        if (saved[0] > 1)
        {
            track._notes = Take<Notes>(ref rest)[0];
            track._plan = model.Plan(track._notes.HoldS);
            track._waiting = Take<Sample>(ref rest) is { IsEmpty: false } waiting ? [.. waiting] : null;
        }

        return track;
    }

    /// <returns>The vehicle, and the history that reading it would not give again.</returns>
    public (byte[] State, HistoryRow[] Rows) Save()
    {
        var saved = new ArrayBufferWriter<byte>(Bytes);
        saved.Write([Version]);
        Put(saved, _window.Base);
        Put<long>(saved, _counts);
        Put<double>(saved, _alarms.LastMs);
        Put(saved, _window.Samples);
        Put(saved, [_notes]);
        Put<Sample>(saved, CollectionsMarshal.AsSpan(_waiting));
        return (saved.WrittenSpan.ToArray(), [.. _earlierRows, .. _window.FinalRows]);
    }

    public void NoteSaved()
    {
        _earlierRows = [];
        _window.ForgetFinalRows();
        IsUnsaved = false;
    }

    private static ReadOnlySpan<T> Take<T>(ref ReadOnlySpan<byte> rest) where T : struct
    {
        ReadOnlySpan<byte> bytes = rest.Slice(sizeof(int), MemoryMarshal.Read<int>(rest));
        rest = rest[(sizeof(int) + bytes.Length)..];
        return MemoryMarshal.Cast<byte, T>(bytes);
    }

    private static void Put<T>(ArrayBufferWriter<byte> saved, ReadOnlySpan<T> items) where T : struct
    {
        saved.Write(BitConverter.GetBytes(MemoryMarshal.AsBytes(items).Length));
        saved.Write(MemoryMarshal.AsBytes(items));
    }
}
