namespace BatteryPlatform.Physics.Vehicles;

/// <summary>A scenario's heat: the model, the limits that controllers keep, and the cabin at the start.</summary>
internal sealed class Climate
{
    /// <param name="scenario">A scenario with a vehicle.</param>
    /// <param name="hasCabin">False where a given electric power stands for the cabin's heating and cooling.</param>
    public Climate(Scenario scenario, bool hasCabin)
    {
        Thermal thermal = scenario.Vehicle!.Thermal ?? new();
        MpcSettings stated = scenario.Charge?.Mpc ?? new();
        Heat = new HeatModel(scenario.Vehicle, scenario.AmbientC, hasCabin);
        double packLimitC = Heat.Most.BatteryCoolingKw > 0 ? thermal.MaxBatteryC : PackLimits.DerateAboveC(thermal);
        Limits = stated with { MaxBatteryC = stated.StatedMaxBatteryC ?? packLimitC };
        Thermostat = new Thermostat(Heat, Limits);
        CabinAtStart = StartOf(scenario);
    }

    public HeatModel Heat { get; }

    public MpcSettings Limits { get; }

    public Thermostat Thermostat { get; }

    public CabinState CabinAtStart { get; }

    private CabinState StartOf(Scenario scenario)
    {
        if (Limits.InitialCabinC is { } statedC)
        {
            bool isComfortable = statedC >= Limits.MinCabinC && statedC <= Limits.MaxCabinC;
            return new CabinState(statedC, isComfortable ? Heat.PreheatedTrimC : statedC);
        }

        // A charge with no drive stands for an arrival, and the MPC paper's van starts with its cabin cooled.
        bool isLoneCharge = scenario is { Charge: not null, Drive: null };
        bool isPreheated = scenario.Drive is { Preheated: true } || scenario.Charge?.Plant is { MeanPower: true };
        return isLoneCharge || isPreheated
            ? new CabinState(Thermostat.CabinAimC, Heat.PreheatedTrimC)
            : new CabinState(scenario.AmbientC, scenario.AmbientC);
    }
}
