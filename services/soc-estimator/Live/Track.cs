using System.Buffers;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats;

namespace BatteryPlatform.SocEstimator.Live;

internal enum Fate : byte
{
    Accepted,
    Duplicate,
    Late,
}

/// <summary>One live vehicle: its estimate, and enough of its past to fit a late sample in.</summary>
/// <remarks>
/// It keeps a state from before the window, and the samples since in order of time. A sample in order costs one step;
/// any other costs a replay from that state, which gives what clean samples would have given, to the bit.
/// </remarks>
internal sealed class Track
{
    private const double AlertLastsMs = 60_000;

    private readonly List<Sample> _samples = [];
    private readonly long[] _counts = new long[3];
    private readonly double[] _alertMs = [double.NaN, double.NaN, double.NaN];
    private readonly double[] _now;

    // The state before all samples, and the one that takes its place once it is older than the window.
    private double[] _base, _next;
    private int _nextAfter, _stepped;

    public Track(string id, FleetModel model, double[] state) =>
        (Id, Model, _base, _next, _now) = (id, model, state, [.. state], [.. state]);

    public string Id { get; }

    public FleetModel Model { get; }

    /// <summary>It has changed since it was saved.</summary>
    public bool IsUnsaved { get; set; }

    /// <summary>It has changed since its estimate was published.</summary>
    public bool IsNews { get; set; }

    public bool IsSettled => _stepped == _samples.Count;

    public bool HasAlerts => Array.Exists(_alertMs, IsRecent);

    public int Bytes => 8 * _base.Length + 32 * _samples.Count + 64;

    private double NewestMs => _samples.Count > 0 ? _samples[^1].TimeMs : double.NaN;

    public static Track Read(string id, FleetModel model, byte[] saved)
    {
        StoredVersion.Check(saved[0], $"The stored vehicle {id}");
        ReadOnlySpan<byte> rest = saved.AsSpan(1);
        static ReadOnlySpan<T> Take<T>(ref ReadOnlySpan<byte> rest) where T : struct
        {
            ReadOnlySpan<byte> bytes = rest.Slice(sizeof(int), MemoryMarshal.Read<int>(rest));
            rest = rest[(sizeof(int) + bytes.Length)..];
            return MemoryMarshal.Cast<byte, T>(bytes);
        }

        var track = new Track(id, model, Take<double>(ref rest).ToArray());
        Take<long>(ref rest).CopyTo(track._counts);
        Take<double>(ref rest).CopyTo(track._alertMs);
        track._samples.AddRange(Take<Sample>(ref rest));
        return track;
    }

    public byte[] Save()
    {
        var saved = new ArrayBufferWriter<byte>(Bytes + 8);
        void Put<T>(ReadOnlySpan<T> items) where T : struct
        {
            saved.Write(BitConverter.GetBytes(MemoryMarshal.AsBytes(items).Length));
            saved.Write(MemoryMarshal.AsBytes(items));
        }

        saved.Write([StoredVersion.Current]);
        Put<double>(_base);
        Put<long>(_counts);
        Put<double>(_alertMs);
        Put<Sample>(CollectionsMarshal.AsSpan(_samples));
        return saved.WrittenSpan.ToArray();
    }

    /// <summary>Files a sample. Of two readings of one field at one time, the first stands.</summary>
    public Fate Add(in Sample sample, Action<AlertRaised>? alert)
    {
        Fate fate = sample.TimeMs < NewestMs - 1000 * Model.Settings.WindowS ? Fate.Late : Insert(sample);
        _counts[(int)fate]++;
        if (fate != Fate.Accepted)
        {
            return fate;
        }

        LiveVehicle limits = Model.Settings;
        double cellV = sample.VoltageV / limits.Series;
        if ((cellV < 0.99 * limits.Cell?.MinVoltageV || cellV > 1.01 * limits.Cell?.MaxVoltageV)
            && Raise(AlertKind.Voltage, sample.TimeMs))
        {
            alert?.Invoke(new(Id, sample.TimeMs / 1000, AlertKind.Voltage, $"The mean cell is at {cellV:G4} V."));
        }

        if ((sample.Celsius < limits.MinTemperatureC || sample.Celsius > limits.MaxTemperatureC)
            && Raise(AlertKind.Temperature, sample.TimeMs))
        {
            alert?.Invoke(
                new(Id, sample.TimeMs / 1000, AlertKind.Temperature, $"The battery is at {sample.Celsius:0.#} °C."));
        }

        return fate;
    }

    /// <summary>Brings the estimate up to the newest sample.</summary>
    public void Settle(Estimator estimator, Action<AlertRaised>? alert)
    {
        while (!IsSettled)
        {
            Sample sample = _samples[_stepped++];
            estimator.Step(_now, sample.PerCell(Model.Settings.Series, Model.Settings.Parallel));
            if (Estimator.Head(_now).Misfit > Estimator.MostMisfit && Raise(AlertKind.Misfit, sample.TimeMs))
            {
                alert?.Invoke(
                    new(Id, sample.TimeMs / 1000, AlertKind.Misfit, "The cell model no longer fits the voltage."));
            }

            if (_nextAfter == 0 || _samples[_nextAfter - 1].TimeMs < sample.TimeMs - 1000 * Model.Settings.WindowS)
            {
                (_base, _next) = _nextAfter == 0 ? (_base, _next) : (_next, _base);
                _samples.RemoveRange(0, _nextAfter);
                _nextAfter = _stepped -= _nextAfter;
                _now.CopyTo(_next, 0);
            }
        }
    }

    public VehicleEstimate Estimate() => new()
    {
        Vehicle = Id,
        Time = Known(NewestMs / 1000),
        Soc = Known(Estimator.Head(_now).Soc),
        SocDeviation = Known(Estimator.Head(_now).Deviation),
    };

    public VehicleStatus Status(Estimator estimator)
    {
        (Estimate head, double parallel) = (Estimator.Head(_now), Model.Settings.Parallel);
        (double biasA, double capacityAh) = estimator.Tracked(_now);
        static double? Tidy(double value) => Known(Math.Round(value, 9));
        return new VehicleStatus
        {
            Vehicle = Id,
            Time = Known(NewestMs / 1000),
            Soc = Known(head.Soc),
            SocDeviation = Known(head.Deviation),
            VoltageV = Tidy(head.Held.VoltageV * Model.Settings.Series),
            CurrentA = Tidy(head.Held.CurrentA * parallel),
            TemperatureC = head.Held.Celsius,
            CurrentBiasA = Known(biasA * parallel),
            CapacityAh = Known(capacityAh * parallel),
            Samples = _counts[(int)Fate.Accepted],
            Duplicates = _counts[(int)Fate.Duplicate],
            Late = _counts[(int)Fate.Late],
            Alerts = [.. _alertMs.Index().Where(alert => IsRecent(alert.Item)).Select(alert => (AlertKind)alert.Index)],
        };
    }

    private static double? Known(double value) => double.IsFinite(value) ? value : null;

    private bool IsRecent(double timeMs) => timeMs > NewestMs - AlertLastsMs;

    /// <returns>Whether it is news.</returns>
    private bool Raise(AlertKind kind, double timeMs)
    {
        ref double lastMs = ref _alertMs[(int)kind];
        bool isNews = !(lastMs > timeMs - AlertLastsMs);
        lastMs = double.MaxNumber(lastMs, timeMs);
        return isNews;
    }

    private Fate Insert(in Sample sample)
    {
        int place = _samples.Count;
        while (place > 0 && _samples[place - 1].TimeMs >= sample.TimeMs)
        {
            place--;
        }

        if (place == _samples.Count || _samples[place].TimeMs != sample.TimeMs)
        {
            _samples.Insert(place, sample);
        }
        else if (_samples[place].Or(sample) is var merged && merged != _samples[place])
        {
            _samples[place] = merged;
        }
        else
        {
            return Fate.Duplicate;
        }

        if (place < _stepped)
        {
            _stepped = _nextAfter = place < _nextAfter ? 0 : _nextAfter;
            (_nextAfter == 0 ? _base : _next).CopyTo(_now, 0);
        }

        return Fate.Accepted;
    }
}
