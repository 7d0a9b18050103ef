using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>The signals of a battery log, under the names that cyclers and people give them.</summary>
/// <remarks>Names have no accents. Those in other languages follow the English ones.</remarks>
internal static class LogSignals
{
    public static Signal Time { get; } = new(
        "time",
        Dimension.Time,
        "testtime totaltime cumulativetime progtime programtime programduration programmdauer runtime elapsedtime "
        + "timeelapsed elapsed cycsecs cyclesec programmzeit testzeit gesamtzeit laufzeit testdauer messzeit "
        + "prufzeit pruefzeit versuchszeit "
        + "tempstotal tempsecoule tiempototal tiempotranscurrido tiempoprueba 总时间 總時間 测试时间 測試時間 累计时间 运行时间 "
        + "経過時間 総時間 総経過時間 試験時間 积算时间 경과시간 시험시간 총시간 전체시간 누적시간 time zeit temps tiempo 时间 時間 시간 "
        + "test t seconds sec minutes hours millis micros milliseconds uptime ms mstoday passtime passedtime duree "
        + "dauer");

    public static Signal Date { get; } = new(
        "date",
        Dimension.Time,
        "datetime dateandtime timestamp dpttime realtime absolutetime unixtime epochtime systemtime "
        + "datetimeisostring zeitstempel datumzeit datumuhrzeit horodatage dateheure dateetheure fechahora fechayhora "
        + "绝对时间 絕對時間 系统时间 系統時間 日期时间 日期時間 数据采集时间 采集时间 时间戳 時間戳記 日時 일시 date datum fecha 日期 日付 날짜")
    { IsDate = true };

    /// <summary>Beside a column that has only the day.</summary>
    public static Signal TimeOfDay { get; } = new(
        "time_of_day", Dimension.Time, "timeofday clock uhrzeit heure hora 時刻 时刻 시각 time zeit 时间 時間 시간")
    { IsDetail = true };

    public static Signal StepTime { get; } = new(
        "step_time",
        Dimension.Time,
        "steptime timeinstep relativetime tstep schrittzeit schrittdauer 工步时间 工步時間 相对时间 ステップ時間 스텝시간");

    public static Signal Current { get; } = new(
        "current",
        Dimension.Current,
        "current i amps mamps cur curr strom ampere amperes ibat stromstarke stromstaerke zellstrom batteriestrom "
        + "akkustrom courant intensite corriente intensidad 电流 電流 总电流 전류 totalcurrent ibatt icell ipack "
        + "milliamps amperagelatest im ma")
    { MustBeUnique = true };

    /// <summary>With <see cref="DischargeCurrent"/>, a current that is written in two columns.</summary>
    public static Signal ChargeCurrent { get; } = new(
        "charge_current",
        Dimension.Current,
        "chargecurrent chargingcurrent chgcurrent currentcharge icharge ichg ich currentin iin ladestrom "
        + "chargercurrent courantcharge corrientecarga 充电电流 充電電流 충전전류")
    { IsDetail = true, MayBeBlank = true };

    public static Signal DischargeCurrent { get; } = new(
        "discharge_current",
        Dimension.Current,
        "dischargecurrent dischargingcurrent dchgcurrent dischgcurrent currentdischarge idischarge idis idchg idch "
        + "currentout iout loadcurrent entladestrom courantdecharge corrientedescarga 放电电流 放電電流 방전전류")
    { IsDetail = true, MayBeBlank = true };

    public static Signal CRate { get; } =
        new("c_rate", Dimension.Rate, "crate current i rate 倍率") { IsDetail = true, MayBeBlank = true };

    /// <summary>What the cycler was told to hold, which is nothing while it holds a voltage.</summary>
    public static Signal SetCurrent { get; } =
        new("set_current", Dimension.Current, "control") { IsDetail = true, MayBeBlank = true };

    public static Signal Voltage { get; } = new(
        "voltage",
        Dimension.Voltage,
        "voltage ecell eweece ewe u v volts mvolts vol volt potential spannung vbat ubat zellspannung zellenspannung "
        + "batteriespannung akkuspannung klemmenspannung tension voltaje 电压 電圧 電壓 总电压 端电压 端子電圧 電位 전압 "
        + "totalvoltage vf e vbatt vcell ucell busvoltage vpack vbus ubatt vbatlatest loadvoltage inputvoltage mv")
    { MustBeUnique = true };

    public static Signal Power { get; } =
        new("power", Dimension.Power, "power p watts leistung puissance potencia 功率 電力 전력") { MustBeUnique = true };

    public static Signal Resistance { get; } = new("resistance", Dimension.Resistance, "resistance loadresistance r");

    public static Signal Temperature { get; } = new(
        "temperature",
        Dimension.Temperature,
        "temperature temp temperatur temperature1 temperaturet1 temp1 t1 logtemp001 temperaturea1 t zelltemperatur "
        + "batterietemperatur temperatura 温度 溫度 表面温度 辅助温度 온도");

    /// <summary>A pack's warmest cell. With the coldest, it stands in for a temperature that is missing.</summary>
    public static Signal MaxTemperature { get; } = new(
        "max_temperature", Dimension.Temperature, "maxtemperature maxtemp temperaturemax tempmax tmax 最高温度");

    public static Signal MinTemperature { get; } = new(
        "min_temperature", Dimension.Temperature, "mintemperature mintemp temperaturemin tempmin tmin 最低温度");

    public static Signal Ambient { get; } = new(
        "ambient",
        Dimension.Temperature,
        "ambienttemperature ambienttemp ambient chambertemperature chambertemp environmenttemperature evtemp tenv "
        + "umgebungstemperatur temperatureambiante temperaturaambiente 环境温度 環境温度 環境溫度 周囲温度 주위온도");

    /// <summary>A counter that rises in one direction and falls in the other.</summary>
    public static Signal NetCharge { get; } =
        new("net_charge", Dimension.Charge, "netcapacity qqo ahaccu ahakku ah accq") { MayBeBlank = true };

    public static Signal ChargeIn { get; } = new(
        "charge_in",
        Dimension.Charge,
        "chargecapacity chargingcapacity qcharge chgcap chg ahcha ahlad ladekapazitat capacitecharge capacidadcarga "
        + "充电容量 充電容量 충전용량 charged amphourscharged")
    { MayBeBlank = true };

    public static Signal ChargeOut { get; } = new(
        "charge_out",
        Dimension.Charge,
        "dischargecapacity dischargingcapacity qdischarge dchgcap dis ahdch ahela entladekapazitat capacitedecharge "
        + "capacidaddescarga 放电容量 放電容量 방전용량 discharged currtot amphoursused")
    { MayBeBlank = true };

    /// <summary>The charge that passed since the row before.</summary>
    public static Signal ChargeStep { get; } =
        new("dq", Dimension.Charge, "dq") { IsDetail = true, MayBeBlank = true };

    /// <summary>A counter of either direction, which usually starts again at each step.</summary>
    public static Signal Capacity { get; } = new(
        "capacity",
        Dimension.Charge,
        "capacity amphr mamphr stepcapacity cap ahstep kapazitat capacite capacidad 容量 용량")
    { IsDetail = true };

    public static Signal EnergyIn { get; } = new(
        "energy_in", Dimension.Energy, "chargeenergy chargingenergy energycharge chgenergy 充电能量")
    { IsDetail = true };

    public static Signal EnergyOut { get; } = new(
        "energy_out", Dimension.Energy, "dischargeenergy dischargingenergy energydischarge dchgenergy 放电能量")
    { IsDetail = true };

    public static Signal Soc { get; } = new("soc", Dimension.Fraction, "soc truesoc referencesoc stateofcharge");

    /// <summary>1 for discharge, −1 for charge and 0 for rest.</summary>
    public static Signal Mode { get; } = new(
        "mode",
        Dimension.None,
        "md steptype stepname instructionname status command mode state zustand modus betriebsart etat estado modo "
        + "工步类型 工步類型 工步状态 工步名称 工作模式 状态 狀態 状態 モード ﾓｰﾄﾞ 模式 상태 모드")
    { Words = ModeWords.DirectionOf };

    public static Signal Cycle { get; } = new(
        "cycle",
        Dimension.None,
        "cycleindex cyclenumber cyclecount cycleno cycleid totalcycle totlcycle cycle cyc cyccount cyclec zyklus ciclo "
        + "循环号 循环序号 循环 循環 総サイクル サイクル ｻｲｸﾙ 사이클")
    { IsDetail = true };

    /// <summary>The Battery Data Format's Step Index counts rows, so its other names come first.</summary>
    public static Signal Step { get; } = new(
        "step",
        Dimension.None,
        "stepid stepcount stepindex stepnumber stepno step ns line schritt etape paso 工步号 工步序号 工步 ステップ 스텝")
    { IsDetail = true };

    /// <summary>Tells the batteries of one table apart, as <see cref="Channel"/> does.</summary>
    public static Signal CellId { get; } = new(
        "cell",
        Dimension.None,
        "cellid cellno cellnumber cellname batteryid batteryno packid barcode serialnumber sampleid vehicleid vin "
        + "cell zelle 电池编号 电芯编号 条码")
    { IsDetail = true, IsLabel = true };

    public static Signal Channel { get; } = new(
        "channel",
        Dimension.None,
        "channel channelid channelno channelnumber chan ch instance inst kanal canal 通道 通道号 "
        + "チャンネル 채널")
    { IsDetail = true, IsLabel = true };

    /// <summary>
    /// Names that may as well be those of a reading or a row, so the rows must show that they are not.
    /// </summary>
    public static Signal Device { get; } = new(
        "device",
        Dimension.None,
        "run runid testid slot device deviceid module pack battery sample vehicle unit position name id")
    { IsDetail = true, IsLabel = true };

    public static Signal Frequency { get; } =
        new("frequency", Dimension.Frequency, "freq frequency frequenz 频率 周波数") { IsDetail = true };
}
